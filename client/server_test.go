package client_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rolecall-server/rolecall/client"
	"github.com/rolecall-server/rolecall/client/api"
)

const (
	adminEmail = "admin@example.com"
	password   = "correct horse battery"
)

// The tests share one real server on SQLite, and the example in front of it.
var (
	serverURL, exampleURL string
	anonymous             *client.Client
)

func TestMain(m *testing.M) {
	if err := runWithServers(m); err != nil {
		log.Fatal(err)
	}
}

func runWithServers(m *testing.M) error {
	dir, err := os.MkdirTemp("", "rolecall-test-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	server, example := filepath.Join("..", "bin", "rolecall-test"), filepath.Join(dir, "example")
	if err := errors.Join(build("..", server), build("example", example)); err != nil {
		return err
	}

	var stop func()
	serverURL, stop, err = start(server, "--addr=127.0.0.1:0", "--data-dir="+dir, "--rate-limit=off", "--log-level=error",
		"--admin-email="+adminEmail, "--admin-password="+password)
	if err != nil {
		return err
	}
	defer stop()
	if exampleURL, stop, err = start(example, "-addr=127.0.0.1:0", "-rolecall="+serverURL); err != nil {
		return err
	}
	defer stop()
	if anonymous, err = client.New(serverURL, client.Options{}); err != nil {
		return err
	}
	m.Run()
	return nil
}

func build(dir, binary string) error {
	binary, _ = filepath.Abs(binary)
	cmd := exec.Command("go", "build", "-trimpath", "-o", binary, ".")
	cmd.Dir, cmd.Stderr = dir, os.Stderr
	return cmd.Run()
}

// start runs a program, with none of our environment, and returns the address that it prints.
func start(binary string, args ...string) (url string, stop func(), err error) {
	ctx, cancel := context.WithCancel(context.Background())
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Env, cmd.Stderr = []string{}, os.Stderr
	stop = func() { cancel(); _ = cmd.Wait() }
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		return "", stop, err
	}
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if _, url, ok := strings.Cut(lines.Text(), "running at "); ok {
			go func() { _, _ = io.Copy(io.Discard, out) }()
			return url, stop, nil
		}
	}
	stop()
	return "", stop, fmt.Errorf("%s did not start", binary)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantCode(t *testing.T, err error, code client.Code) client.Error {
	t.Helper()
	e, ok := errors.AsType[*client.Error](err)
	if !ok || !errors.Is(err, code) {
		t.Fatalf("got %#v (%v), want %s", e, err, code)
	}
	return *e
}

type person struct {
	*client.Client
	id, token string
}

func personOf(s *api.Session) person {
	return person{Client: anonymous.As(s.AccessToken), id: s.User.Id, token: s.AccessToken}
}

var addresses atomic.Int64

func newAddress() string { return fmt.Sprintf("user%d@example.com", addresses.Add(1)) }

func signUp(t *testing.T, email string, invitation *string) person {
	t.Helper()
	out, err := api.SignUp(t.Context(), anonymous, api.SignUpInput{Email: email, Name: "Ann", Password: password, InvitationToken: invitation})
	check(t, err)
	return personOf(out.SignUp.Session)
}

func superuser(t *testing.T) person {
	t.Helper()
	out, err := api.LogIn(t.Context(), anonymous, adminEmail, password)
	check(t, err)
	return personOf(&out.LogIn)
}

type organization struct {
	t        *testing.T
	id, root string
	owner    person
	roles    map[string]string
}

func newOrganization(t *testing.T) organization {
	t.Helper()
	o := organization{t: t, owner: signUp(t, newAddress(), nil), roles: map[string]string{}}
	out, err := api.CreateOrganization(t.Context(), o.owner, api.CreateOrganizationInput{Name: "Acme"})
	check(t, err)
	o.id, o.root = out.CreateOrganization.Id, out.CreateOrganization.RootTeam.Id
	for _, role := range out.CreateOrganization.Roles {
		o.roles[role.Name] = role.Id
	}
	return o
}

func (o organization) invite(email, role string) (*api.InviteResponse, error) {
	return api.Invite(o.t.Context(), o.owner, api.InviteInput{
		Email: email, Delivery: new(api.DeliveryLink), Teams: []api.InvitedTeamInput{{TeamId: o.root, RoleId: o.roles[role]}},
	})
}

func (o organization) member(role string) person {
	o.t.Helper()
	email := newAddress()
	out, err := o.invite(email, role)
	check(o.t, err)
	return signUp(o.t, email, out.Invite.Token)
}

func (o organization) update(member person, change api.UpdateMemberInput) api.Membership {
	o.t.Helper()
	change.TeamId, change.UserId = o.root, member.id
	out, err := api.UpdateMember(o.t.Context(), o.owner, change)
	check(o.t, err)
	return out.UpdateMember
}
