package model

import (
	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/page"
)

// Contracts, checklists and the email agent.
type (
	Contract           = ent.Contract
	ContractStatus     = contracts.Status
	ContractStats      = contracts.Stats
	ContractFilter     = contracts.Filter
	ContractConnection = page.Connection[ent.Contract]
	ContractEdge       = page.Edge[ent.Contract]
	Finding            = contracts.Finding
	FindingOutcome     = contracts.Outcome
	Checklist          = ent.Checklist
	ChecklistItem      = contracts.Item
	ChecklistItemInput = contracts.Item
	EmailAgent         = ent.EmailAgent
)
