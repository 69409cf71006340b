// Package qr serves links' QR codes, to the API and to the console.
package qr

import (
	"net/http"
	"path"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/qr"
)

// Codes draws QR codes of short URLs.
type Codes struct {
	Catalog *catalog.Catalog
	Hosts   link.Hosts
}

// Mount adds the routes to a group whose requests are about one app.
func (q Codes) Mount(group *gin.RouterGroup, appOf func(*gin.Context) *link.App) {
	serve := func(c *gin.Context) {
		if err := q.serve(c, appOf(c)); err != nil {
			handlers.Fail(c, err)
		}
	}
	group.GET("/links/:code/qr.png", serve)
	group.GET("/links/:code/qr.svg", serve)
}

func (q Codes) serve(c *gin.Context, app *link.App) error {
	l, err := q.Catalog.LoadLink(c.Request.Context(), app, c.Param("code"))
	if err != nil {
		return err
	}
	size, err := qr.ParseSize(c.GetQuery("size"))
	if err != nil {
		return err
	}
	params, err := l.VisitorParams(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	code, err := qr.Encode(link.AppendQuery(q.Hosts.Of(app).ShortURL(l), l.QueryFor(params)))
	if err != nil {
		return err
	}
	extension, contentType, image := path.Ext(c.FullPath()), "image/svg+xml", code.SVG()
	if extension == ".png" {
		contentType = "image/png"
		if image, err = code.PNG(size); err != nil {
			return err
		}
	}
	c.Header("Cache-Control", "no-store")
	c.Header("Content-Disposition", `inline; filename="`+l.Code+extension+`"`)
	c.Data(http.StatusOK, contentType, image)
	return nil
}
