package model

import (
	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/webhookdelivery"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/webhook"
)

// Webhooks and their log.
type (
	Webhook                   = ent.Webhook
	WebhookWithSecret         = webhook.WithSecret
	WebhookDelivery           = ent.WebhookDelivery
	WebhookDeliveryStatus     = webhookdelivery.Status
	WebhookDeliveryConnection = page.Connection[ent.WebhookDelivery]
	WebhookDeliveryEdge       = page.Edge[ent.WebhookDelivery]
)
