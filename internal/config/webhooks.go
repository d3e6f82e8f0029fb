package config

import "net/netip"

// Webhooks says where tenants may have events sent.
type Webhooks struct {
	WebhookAllowedNetworks []string `env:"ROLECALL_WEBHOOK_ALLOWED_NETWORKS" placeholder:"CIDR" help:"Networks that webhooks may reach besides public ones, and by plain http too."`
}

// Allowed returns the allowed networks.
func (w Webhooks) Allowed() ([]netip.Prefix, error) {
	return parseNetworks("ROLECALL_WEBHOOK_ALLOWED_NETWORKS", w.WebhookAllowedNetworks)
}

func (w *Webhooks) check() error {
	_, err := w.Allowed()
	return err
}
