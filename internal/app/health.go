package app

import (
	"context"
	"io"
	"net/http"
)

func (a *App) wireHealth(context.Context) error {
	a.mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { report(w, http.StatusOK, "ok") })
	a.mux.HandleFunc("GET /readyz", a.ready)
	return nil
}

// ready passes exactly when a check could be answered.
func (a *App) ready(w http.ResponseWriter, r *http.Request) {
	if err := a.Checker.Ready(r.Context()); err != nil {
		report(w, http.StatusServiceUnavailable, "the database is not answering")
		return
	}
	report(w, http.StatusOK, "ok")
}

func report(w http.ResponseWriter, status int, text string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = io.WriteString(w, text+"\n")
}
