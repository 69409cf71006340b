package server

import (
	"context"

	"github.com/deferlink/deferlink/handlers/webhooks"
	"github.com/deferlink/deferlink/internal/webhook"
)

func (s *Server) mountWebhooks(context.Context) error {
	s.webhooks = webhook.New(webhook.Config{
		Store: s.store, Catalog: s.catalog, Attribution: s.attribution, Allow: s.config.WebhookAllow, Now: s.config.Now, Log: s.config.Log,
		News: &s.webhookNews, Interval: s.config.WebhooksInterval,
	})
	if s.metrics != nil {
		s.metrics.registry.MustRegister(webhook.LagCollector{Service: s.webhooks})
	}
	webhooks.Mount(s.routes, s.webhooks)
	s.inBackground(s.webhooks.Run)
	return nil
}
