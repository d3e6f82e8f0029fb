package model

import (
	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/machine"
	"github.com/rolecall-server/rolecall/internal/page"
)

// Keys. An APIKey is always loaded with its user.
type (
	APIKey           = ent.APIKey
	NewAPIKey        = machine.Issued
	APIKeyConnection = page.Connection[ent.APIKey]
	APIKeyEdge       = page.Edge[ent.APIKey]
)
