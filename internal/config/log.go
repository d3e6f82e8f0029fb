package config

import (
	"io"
	"log/slog"
)

// Log says what is logged, and how.
type Log struct {
	LogLevel  string `env:"ROLECALL_LOG_LEVEL" enum:"debug,info,warn,error" default:"info" help:"debug, info, warn or error. Successful requests are logged at debug."`
	LogFormat string `env:"ROLECALL_LOG_FORMAT" enum:"text,json" default:"text" help:"text or json."`
}

var levels = map[string]slog.Level{"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError}

// Handler returns a handler that writes to w.
func (l Log) Handler(w io.Writer) slog.Handler {
	opts := &slog.HandlerOptions{Level: levels[l.LogLevel]}
	if l.LogFormat == "json" {
		return slog.NewJSONHandler(w, opts)
	}
	return slog.NewTextHandler(w, opts)
}
