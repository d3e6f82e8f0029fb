// Package pgtest makes throwaway databases on the PostgreSQL server that tests are given.
package pgtest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/lib/pq"
)

// Variable holds the URL of a server on which tests may create databases.
const Variable = "TEST_DATABASE_URL"

// Create makes a database, empty or as a copy of the template, and returns its URL.
func Create(ctx context.Context, serverURL, template string) (_ string, drop func() error, err error) {
	u, err := url.Parse(serverURL)
	if err != nil {
		return "", nil, fmt.Errorf("%s is not a URL", Variable)
	}
	name := "rolecall_test_" + strings.ToLower(rand.Text())
	if template == "" {
		template = "template0"
	}
	if err := exec(ctx, serverURL, "CREATE DATABASE "+name+" TEMPLATE "+pq.QuoteIdentifier(template)+" STRATEGY FILE_COPY"); err != nil {
		return "", nil, err
	}
	u.Path = "/" + name
	return u.String(), func() error { return exec(context.Background(), serverURL, "DROP DATABASE "+name+" WITH (FORCE)") }, nil
}

func exec(ctx context.Context, serverURL, statement string) error {
	db, err := sql.Open("postgres", serverURL)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, statement)
	return errors.Join(err, db.Close())
}
