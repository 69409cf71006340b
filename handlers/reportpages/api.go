// Package reportpages serves report pages: their API, and the public pages themselves.
package reportpages

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/reportpage"
)

type api struct{ service *reportpage.Service }

// Mount adds the routes. The rate limit is the server's, of which the public pages get a share.
func Mount(routes *handlers.Routes, service *reportpage.Service, rateLimit int) {
	a, group := api{service}, routes.App.Group("/report-pages")
	group.POST("", a.create)
	group.GET("", a.list)
	group.GET("/:id", a.get)
	group.DELETE("/:id", a.delete)
	group.GET("/:id/url", a.url)
	group.GET("/:id/urls.csv", a.download)
	mountPublic(routes, service, rateLimit)
}

func (a api) create(c *gin.Context) {
	var request reportpage.Request
	if err := handlers.DecodeAdmin(c, &request); err != nil {
		handlers.Fail(c, err)
		return
	}
	created, err := a.service.Create(c.Request.Context(), handlers.AppOf(c), request)
	handlers.Respond(c, http.StatusCreated, created, err)
}

func (a api) list(c *gin.Context) {
	pages, err := a.service.List(c.Request.Context(), handlers.AppOf(c))
	handlers.Respond(c, http.StatusOK, gin.H{"report_pages": pages}, err)
}

func (a api) get(c *gin.Context) {
	page, err := a.service.Get(c.Request.Context(), handlers.AppOf(c), c.Param("id"))
	handlers.Respond(c, http.StatusOK, page, err)
}

func (a api) delete(c *gin.Context) {
	handlers.Respond(c, http.StatusNoContent, nil, a.service.Delete(c.Request.Context(), handlers.AppOf(c), c.Param("id")))
}

func (a api) url(c *gin.Context) {
	url, err := a.service.URL(c.Request.Context(), handlers.AppOf(c), c.Param("id"), c.Query("value"))
	handlers.Respond(c, http.StatusOK, gin.H{"url": url}, err)
}

func (a api) download(c *gin.Context) {
	if err := Download(c, a.service, handlers.AppOf(c)); err != nil {
		handlers.Fail(c, err)
	}
}
