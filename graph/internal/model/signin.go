package model

import (
	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/page"
)

// The types of signin.graphqls.
type (
	ActiveSession           = ent.Session
	ActiveSessionConnection = page.Connection[ActiveSession]
	ActiveSessionEdge       = page.Edge[ActiveSession]
	SignupRequest           = ent.SignupRequest
	SignupRequestConnection = page.Connection[SignupRequest]
	SignupRequestEdge       = page.Edge[SignupRequest]
)
