package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"entgo.io/ent/dialect"
	"github.com/lib/pq"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// FileName is the SQLite file's name in the data folder.
const FileName = "rolecall.db"

const (
	postgresConnections = 16
	// statementSilence is how long PostgreSQL may say nothing before its connection counts as hung.
	statementSilence = 30 * time.Second
)

// pools keeps the feed's connections apart, so that busy writers can't starve checks.
// On PostgreSQL, read and write are one pool. SQLite has one writer.
type pools struct{ read, write, feed *sql.DB }

func (p pools) close() error { return errors.Join(p.read.Close(), p.write.Close(), p.feed.Close()) }

func (o Options) dialect() string {
	if o.URL != "" {
		return dialect.Postgres
	}
	return dialect.SQLite
}

func openPools(o Options) (p pools, err error) {
	if o.URL != "" {
		if p.write, err = openPostgres(o.URL, postgresConnections, statementSilence); err != nil {
			return p, err
		}
		p.read = p.write
		p.feed, err = openPostgres(o.URL, 2, FeedTimeout)
		return p, err
	}
	if p.write, err = openSQLite(o.Dir, 1, true); err != nil {
		return p, err
	}
	if p.read, err = openSQLite(o.Dir, 8, false); err != nil {
		return p, err
	}
	p.feed, err = openSQLite(o.Dir, 2, false)
	return p, err
}

// Connect opens a plain writable pool with no time limit, for migrations and maintenance.
func Connect(o Options) (*sql.DB, error) {
	if o.URL != "" {
		return openPostgres(o.URL, 4, 0)
	}
	return openSQLite(o.Dir, 1, true)
}

func openSQLite(dir string, connections int, write bool) (*sql.DB, error) {
	path, err := filepath.Abs(filepath.Join(dir, FileName))
	if err != nil {
		return nil, fmt.Errorf("locate the data folder: %w", err)
	}
	q := url.Values{"_pragma": {"busy_timeout(15000)", "foreign_keys(1)"}, "_time_format": {"sqlite"}, "_timezone": {"UTC"}}
	if write {
		q["_pragma"] = append(q["_pragma"], "journal_mode(WAL)", "synchronous(FULL)")
		q.Set("_txlock", "immediate")
	} else {
		q.Add("_pragma", "query_only(1)")
	}
	u := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: q.Encode()}
	db, err := sql.Open("sqlite", u.String())
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}

func openPostgres(rawURL string, connections int, silence time.Duration) (*sql.DB, error) {
	u, err := url.Parse(rawURL)
	if err != nil {
		// The parser's message would repeat the password.
		return nil, errors.New("DATABASE_URL is not a URL. Write it like postgres://user:password@host:5432/rolecall")
	}
	q := u.Query()
	if !q.Has("sslmode") && os.Getenv("PGSSLMODE") == "" {
		q.Set("sslmode", "prefer")
	}
	if !q.Has("connect_timeout") {
		q.Set("connect_timeout", "5")
	}
	u.RawQuery = q.Encode()
	connector, err := pq.NewConnector(u.String())
	if err != nil {
		return nil, fmt.Errorf("DATABASE_URL: %w", err)
	}
	if silence > 0 {
		connector.Dialer(impatientDialer{silence})
	}
	db := sql.OpenDB(connector)
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	db.SetConnMaxIdleTime(5 * time.Minute)
	return db, nil
}

// impatientDialer makes connections that fail when the server goes silent. lib/pq alone would wait
// for ever, since cancelling a query needs the server's help.
type impatientDialer struct{ silence time.Duration }

func (d impatientDialer) Dial(network, address string) (net.Conn, error) {
	return d.DialTimeout(network, address, 0)
}

func (d impatientDialer) DialTimeout(network, address string, timeout time.Duration) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).Dial(network, address)
	if err != nil {
		return nil, err
	}
	return impatientConn{conn, d.silence}, nil
}

type impatientConn struct {
	net.Conn
	silence time.Duration
}

func (c impatientConn) Read(b []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(c.silence)); err != nil {
		return 0, err
	}
	return c.Conn.Read(b)
}

func (c impatientConn) Write(b []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(c.silence)); err != nil {
		return 0, err
	}
	return c.Conn.Write(b)
}

// IsUnavailable reports whether err means that the database is down, unreachable or overloaded.
func IsUnavailable(err error) bool {
	if e, ok := errors.AsType[*pq.Error](err); ok {
		class := e.Code.Class()
		return class == "08" || class == "53" || class == "57"
	}
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code()&0xff == sqlite3.SQLITE_BUSY
	}
	_, network := errors.AsType[*net.OpError](err)
	return network || errors.Is(err, driver.ErrBadConn) || errors.Is(err, context.DeadlineExceeded) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
