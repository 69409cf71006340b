// Package webhooks serves the API of webhooks.
package webhooks

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/webhook"
)

type api struct{ service *webhook.Service }

// Mount adds the routes, which all need the admin key.
func Mount(routes *handlers.Routes, service *webhook.Service) {
	a, group := api{service}, routes.AppAdmin().Group("/webhooks")
	group.POST("", a.create)
	group.GET("", a.list)
	group.GET("/:id", a.get)
	group.DELETE("/:id", a.delete)
	group.POST("/:id/enable", a.enable)
	group.POST("/:id/rotate-secret", a.rotateSecret)
	group.POST("/:id/test", a.test)
	group.GET("/:id/deliveries", a.deliveries)
	group.POST("/:id/deliveries/:message/resend", a.resend)
}

func (a api) create(c *gin.Context) {
	var body struct {
		URL    string         `json:"url"`
		Events []webhook.Type `json:"events"`
	}
	var created webhook.Webhook
	err := handlers.DecodeAdmin(c, &body)
	if err == nil {
		created, err = a.service.Create(c.Request.Context(), handlers.AppOf(c), body.URL, body.Events)
	}
	handlers.Respond(c, http.StatusCreated, created, err)
}

func (a api) list(c *gin.Context) {
	webhooks, err := a.service.List(c.Request.Context(), handlers.AppOf(c))
	handlers.Respond(c, http.StatusOK, gin.H{"webhooks": webhooks}, err)
}

func (a api) get(c *gin.Context) {
	found, err := a.service.Get(c.Request.Context(), handlers.AppOf(c), c.Param("id"))
	handlers.Respond(c, http.StatusOK, found, err)
}

func (a api) delete(c *gin.Context) {
	handlers.Respond(c, http.StatusNoContent, nil, a.service.Delete(c.Request.Context(), handlers.AppOf(c), c.Param("id")))
}

func (a api) enable(c *gin.Context) {
	handlers.Respond(c, http.StatusNoContent, nil, a.service.Enable(c.Request.Context(), handlers.AppOf(c), c.Param("id")))
}

func (a api) rotateSecret(c *gin.Context) {
	rotated, err := a.service.RotateSecret(c.Request.Context(), handlers.AppOf(c), c.Param("id"))
	handlers.Respond(c, http.StatusOK, rotated, err)
}

func (a api) test(c *gin.Context) {
	delivery, err := a.service.SendTest(c.Request.Context(), handlers.AppOf(c), c.Param("id"))
	handlers.Respond(c, http.StatusOK, delivery, err)
}

func (a api) deliveries(c *gin.Context) {
	deliveries, err := a.service.Deliveries(c.Request.Context(), handlers.AppOf(c), c.Param("id"))
	handlers.Respond(c, http.StatusOK, gin.H{"deliveries": deliveries}, err)
}

func (a api) resend(c *gin.Context) {
	delivery, err := a.service.SendAgain(c.Request.Context(), handlers.AppOf(c), c.Param("id"), c.Param("message"))
	handlers.Respond(c, http.StatusOK, delivery, err)
}
