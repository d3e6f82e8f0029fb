package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"
)

// Together these fit in the 30 seconds that orchestrators usually allow.
const (
	drainTimeout = 20 * time.Second
	closeTimeout = 8 * time.Second
)

// Listen opens the address of a setting, and returns it with the port filled in if that was 0.
func Listen(variable, addr string) (_ net.Listener, bound string, err error) {
	l, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, "", fmt.Errorf("%w. Set %s to an address of this machine with a free port", err, variable)
	}
	host, _, _ := net.SplitHostPort(addr)
	_, port, _ := net.SplitHostPort(l.Addr().String())
	return l, net.JoinHostPort(host, port), nil
}

// Serve answers requests and works jobs until ctx ends. Then it lets the requests in flight finish.
func (a *App) Serve(ctx context.Context, l net.Listener) error {
	if err := a.serveMetrics(); err != nil {
		return err
	}
	if err := a.Jobs.Start(ctx); err != nil {
		return err
	}
	a.StartLoops()
	server := a.server(a.Handler())
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(l) }()
	a.Log.Info("serving", "addr", l.Addr().String(), "database", a.Store.Dialect)
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	a.Log.Info("shutting down")
	a.stopServing()
	drain, cancel := context.WithTimeout(context.Background(), drainTimeout)
	defer cancel()
	if err := server.Shutdown(drain); err != nil {
		return errors.Join(fmt.Errorf("requests still running after %v were cut off", drainTimeout), server.Close())
	}
	return nil
}

func (a *App) server(h http.Handler) *http.Server {
	return &http.Server{
		Handler:           h,
		ErrorLog:          slog.NewLogLogger(a.Log.Handler(), slog.LevelWarn),
		MaxHeaderBytes:    64 << 10,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       2 * time.Minute, // Enough for the largest upload at 2.5 Mbit/s.
		WriteTimeout:      3 * time.Minute,
		IdleTimeout:       2 * time.Minute,
	}
}
