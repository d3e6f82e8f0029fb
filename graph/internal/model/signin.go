package model

import (
	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/page"
)

// The types of signin.graphqls.
type (
	ActiveSession           = ent.Session
	ActiveSessionConnection = page.Connection[ent.Session]
	ActiveSessionEdge       = page.Edge[ent.Session]
	SignupRequest           = ent.SignupRequest
	SignupRequestConnection = page.Connection[ent.SignupRequest]
	SignupRequestEdge       = page.Edge[ent.SignupRequest]
)
