package console

import (
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/webhook"
	web "github.com/deferlink/deferlink/web/console"
)

func (s *console) mountWebhooks(group *gin.RouterGroup) {
	group.GET("", step(func(v visit) error { return s.showWebhooks(v, http.StatusOK, web.Webhooks{}) }))
	group.POST("", step(s.once("webhook-repeated", s.createWebhook)))
	group.GET("/:id", step(s.showWebhook))
	// The new secret is shown at the page's own address, so that the page's language links work.
	group.POST("/:id", step(s.once("webhook-repeated", s.rotateWebhookSecret)))
	group.POST("/:id/delete", step(func(v visit) error {
		return v.finish(s.Webhooks.Delete(v.ctx(), v.page.App, v.Param("id")), v.page.Base()+"/webhooks", "webhook-deleted")
	}))
	group.POST("/:id/enable", step(func(v visit) error {
		return v.finish(s.Webhooks.Enable(v.ctx(), v.page.App, v.Param("id")), webhookPath(v), "webhook-enabled")
	}))
	group.POST("/:id/test", step(func(v visit) error {
		return v.finishSending(s.Webhooks.SendTest(v.ctx(), v.page.App, v.Param("id")))
	}))
	group.POST("/:id/deliveries/:message/resend", step(func(v visit) error {
		return v.finishSending(s.Webhooks.SendAgain(v.ctx(), v.page.App, v.Param("id"), v.Param("message")))
	}))
}

func webhookPath(v visit) string { return v.page.Base() + "/webhooks/" + v.Param("id") }

func (v visit) finishSending(sent webhook.Delivery, err error) error {
	if sent.LastAttempt != nil && sent.LastAttempt.Accepted() {
		return v.finish(err, webhookPath(v), "webhook-accepted")
	}
	return v.finish(err, webhookPath(v)+"?done=webhook-refused", "")
}

func (s *console) showWebhooks(v visit, status int, view web.Webhooks) (err error) {
	if view.Webhooks, err = s.Webhooks.List(v.ctx(), v.page.App); err != nil {
		return err
	}
	if view.Values == nil {
		view.Values = url.Values{"events": {string(webhook.InstallMatched), string(webhook.EventRecorded)}}
	}
	return v.show(status, "webhooks", view)
}

func (s *console) createWebhook(v visit) error {
	var events []webhook.Type
	for _, name := range v.Request.PostForm["events"] {
		events = append(events, webhook.Type(name))
	}
	created, err := s.Webhooks.Create(v.ctx(), v.page.App, v.input("url"), events)
	if err != nil {
		status, form := v.refused(err)
		return s.showWebhooks(v, status, web.Webhooks{Form: form})
	}
	return s.showWebhooks(v, http.StatusCreated, web.Webhooks{Secret: created.Secret})
}

func (s *console) showWebhook(v visit) error {
	deliveries, err := s.Webhooks.Deliveries(v.ctx(), v.page.App, v.Param("id"))
	if err != nil {
		return err
	}
	found, err := s.Webhooks.Get(v.ctx(), v.page.App, v.Param("id"))
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "webhook", web.Webhook{Webhook: found, Deliveries: deliveries})
}

// rotateWebhookSecret reads the deliveries first, so that no failure can keep the new secret from being shown.
func (s *console) rotateWebhookSecret(v visit) error {
	deliveries, err := s.Webhooks.Deliveries(v.ctx(), v.page.App, v.Param("id"))
	if err != nil {
		return err
	}
	rotated, err := s.Webhooks.RotateSecret(v.ctx(), v.page.App, v.Param("id"))
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "webhook", web.Webhook{Webhook: rotated, Deliveries: deliveries})
}
