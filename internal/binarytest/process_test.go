//go:build unix

package binarytest

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// site is where processes run: a working folder and their whole environment.
type site struct {
	t   *testing.T
	dir string
	env []string
	// wrapper is a command that runs the binary.
	wrapper []string
	// database is the zero value unless the site came from newSite.
	database store.Options
}

// bareSite is an empty folder with nothing configured but a free port.
func bareSite(t *testing.T) site {
	dir := t.TempDir()
	return site{t: t, dir: dir, env: []string{"ROLECALL_ADDR=127.0.0.1:0", "TMPDIR=" + dir, "TZ=America/St_Johns"}}
}

// newSite has a database of the kind that this run tests, a superuser, and no rate limits.
func newSite(t *testing.T) site {
	s := bareSite(t)
	s.database = storetest.Options(t)
	return s.with("ROLECALL_DATA_DIR="+s.database.Dir, "DATABASE_URL="+s.database.URL, "ROLECALL_SECRET="+s.database.Secret,
		"ROLECALL_ADMIN_EMAIL="+superuser, "ROLECALL_ADMIN_PASSWORD="+password, "ROLECALL_RATE_LIMIT=off")
}

func (s site) with(env ...string) site {
	s.env = slices.Concat(s.env, env)
	return s
}

// process is one run of the binary. It is killed when the test ends.
type process struct {
	t      *testing.T
	cmd    *exec.Cmd
	exited chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

func (s site) start(stdin string, args ...string) *process {
	s.t.Helper()
	path, err := binary()
	must(s.t, err)
	argv := slices.Concat(s.wrapper, []string{path}, args)
	p := &process{t: s.t, cmd: exec.Command(argv[0], argv[1:]...), exited: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = s.dir, s.env, strings.NewReader(stdin), p, p
	must(s.t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	s.t.Cleanup(func() {
		_ = p.cmd.Process.Kill()
		<-p.exited
		if s.t.Failed() {
			s.t.Logf("rolecall %s:\n%.4000s", strings.Join(args, " "), p.printed())
		}
	})
	return p
}

// run runs a command that must succeed, and returns what it printed.
func (s site) run(args ...string) string {
	s.t.Helper()
	return s.start("", args...).wantExit(0)
}

func (p *process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(b)
}

func (p *process) printed() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// await waits for output that matches, and returns the pattern's last group.
func (p *process) await(pattern string) string {
	p.t.Helper()
	var match []string
	re := regexp.MustCompile(pattern)
	eventually(p.t, "it prints "+pattern, func() bool {
		over := p.hasExited()
		match = re.FindStringSubmatch(p.printed())
		return match != nil || over
	})
	if match == nil {
		p.t.Fatalf("it exited without printing %s", pattern)
	}
	return match[len(match)-1]
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) wantExit(code int) string {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatal("it did not exit")
	}
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.t.Fatalf("it exited with %d, want %d", got, code)
	}
	return p.printed()
}

func (p *process) signal(sig os.Signal) {
	p.t.Helper()
	must(p.t, p.cmd.Process.Signal(sig))
}

func (p *process) stop() {
	p.t.Helper()
	p.signal(syscall.SIGTERM)
	p.wantExit(0)
}

// server is a process that serves, and an anonymous client of it.
type server struct {
	*process
	*apiclient.Client
}

func (s site) serve(args ...string) server { s.t.Helper(); return s.start("", args...).serving() }

func (p *process) serving() server {
	p.t.Helper()
	return server{p, apiclient.New(p.t, "http://"+p.await(`msg=serving addr=(\S+) `))}
}

func wantText(t *testing.T, got string, want ...string) {
	t.Helper()
	for _, text := range want {
		if !strings.Contains(got, text) {
			t.Errorf("%q is not in:\n%.3000s", text, got)
		}
	}
}
