package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// addrVariable tells the binary, and the floor, where to listen.
const addrVariable = "ROLECALL_ADDR"

// process is a server on a loopback port. It inherits no settings.
type process struct {
	url       string
	path      string
	args, env []string
	cmd       *exec.Cmd
	// peak is the most memory that an earlier life of the process held.
	peak float64
}

func newProcess(path string, args []string, env ...string) (*process, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	addr := l.Addr().String()
	return &process{url: "http://" + addr, path: path, args: args, env: append(env, addrVariable+"="+addr)}, l.Close()
}

// restart starts the server afresh, and returns once it answers.
func (p *process) restart(ctx context.Context) error {
	p.stop()
	cmd := exec.Command(p.path, p.args...)
	cmd.Env, cmd.Stderr = p.env, os.Stderr
	if err := cmd.Start(); err != nil {
		return err
	}
	p.cmd = cmd
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		resp, err := client.Get(p.url + "/healthz")
		if err == nil {
			return resp.Body.Close()
		}
		if ctx.Err() != nil || time.Now().After(deadline) {
			return fmt.Errorf("%s did not start: %w", p.path, err)
		}
	}
}

func (p *process) stop() {
	if p.cmd == nil {
		return
	}
	p.peak = p.peakMegabytes()
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
	p.cmd = nil
	client.CloseIdleConnections()
}

// peakMegabytes returns the highest resident memory so far, or 0 on a system other than Linux.
func (p *process) peakMegabytes() float64 {
	kib, _ := strconv.ParseFloat(strings.TrimSuffix(procField(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid), "VmHWM"), " kB"), 64)
	return max(p.peak, kib*1024/1e6)
}

// procField returns the value of a "name: value" line, or nothing.
func procField(path, name string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

const floorAnswer = `{"data":{"can":true}}`

// serveFloor is the least that a Go server can do for a request: read the body, and answer a constant.
func serveFloor(ctx context.Context) error {
	server := &http.Server{Addr: os.Getenv(addrVariable), Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_, _ = io.WriteString(w, floorAnswer)
	})}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	return server.ListenAndServe()
}

func (r *run) startFloor(ctx context.Context) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	p, err := newProcess(self, []string{"-serve-floor"})
	if err != nil {
		return err
	}
	r.floorURL = p.url + "/graphql"
	r.atEnd(func() error { p.stop(); return nil })
	return p.restart(ctx)
}

// floor sends the floor's server the same bytes as a single check with a server key.
func (r *run) floor(s *site) *contender {
	requests := s.keyChecks(s.questions(s.people, 1000))
	for i := range requests {
		requests[i].want = floorAnswer
	}
	return overHTTP("floor", r.floorURL, requests)
}
