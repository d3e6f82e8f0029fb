package config

import (
	"errors"
	"strings"
	"time"
)

// EmailAgents says where Microsoft is, and how often inboxes are read.
type EmailAgents struct {
	MicrosoftLoginURL string        `name:"microsoft-login-url" env:"ROLECALL_MICROSOFT_LOGIN_URL" default:"https://login.microsoftonline.com" help:"Where email agents get their tokens."`
	MicrosoftGraphURL string        `name:"microsoft-graph-url" env:"ROLECALL_MICROSOFT_GRAPH_URL" default:"https://graph.microsoft.com" help:"Microsoft Graph, without a version."`
	EmailAgentPoll    time.Duration `env:"ROLECALL_EMAIL_AGENT_POLL" default:"1m" help:"How often each email agent looks at its inbox unasked."`
}

func (e *EmailAgents) check() error {
	e.MicrosoftLoginURL = strings.TrimRight(e.MicrosoftLoginURL, "/")
	e.MicrosoftGraphURL = strings.TrimSuffix(strings.TrimRight(e.MicrosoftGraphURL, "/"), "/v1.0")
	errs := []error{
		checkProviderURL("ROLECALL_MICROSOFT_LOGIN_URL", e.MicrosoftLoginURL),
		checkProviderURL("ROLECALL_MICROSOFT_GRAPH_URL", e.MicrosoftGraphURL),
	}
	if e.EmailAgentPoll < time.Second || e.EmailAgentPoll > 12*time.Hour {
		errs = append(errs, bad("ROLECALL_EMAIL_AGENT_POLL", "is %v. Give 1s to 12h", e.EmailAgentPoll))
	}
	return errors.Join(errs...)
}
