package config

import "time"

// Organizations says who may create one, and from what.
type Organizations struct {
	OrgCreation   string        `env:"ROLECALL_ORG_CREATION" enum:"anyone,superuser" default:"anyone" help:"Who may create an organization: anyone or superuser."`
	Blueprints    string        `env:"ROLECALL_BLUEPRINTS" placeholder:"FOLDER" help:"A folder of blueprint files, offered beside the built-in ones."`
	InvitationTTL time.Duration `name:"invitation-ttl" env:"ROLECALL_INVITATION_TTL" default:"48h" help:"How long an invitation lasts."`
}

func (o *Organizations) check() error {
	if o.InvitationTTL <= 0 {
		return bad("ROLECALL_INVITATION_TTL", "is %v. Give a positive duration, such as 48h", o.InvitationTTL)
	}
	return nil
}
