package handlers

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers/internal/upload"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/catalog/icon"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// iconUploads takes one picture at a time, because even a small file can unpack to tens of megabytes.
var iconUploads = upload.NewQueue(upload.Limits{
	MaxBytes:     icon.MaxBytes,
	TooLarge:     problem.New(problem.TooLarge, "the body is larger than the limit of %d bytes", icon.MaxBytes).Named("body"),
	AtOnce:       1,
	AtOncePerApp: 1,
})

// MountIcons adds the routes that set and remove an app's icon.
func MountIcons(r *Routes) {
	r.AppAdmin().PUT("/icon", func(c *gin.Context) {
		saved, err := UploadIcon(c, r.config.Catalog, AppOf(c))
		if err != nil {
			Fail(c, err)
			return
		}
		Respond(c, http.StatusOK, saved.Redacted(), nil)
	})
	r.AppAdmin().DELETE("/icon", func(c *gin.Context) {
		Respond(c, http.StatusNoContent, nil, r.config.Catalog.RemoveIcon(c.Request.Context(), AppOf(c)))
	})
}

// UploadIcon makes the request's body an app's icon, and returns the app as it is then.
func UploadIcon(c *gin.Context, apps *catalog.Catalog, app *link.App) (*link.App, error) {
	picture, err := iconUploads.Receive(c, app.ID)
	if err != nil {
		return nil, err
	}
	defer picture.Close()
	return apps.SetIcon(c.Request.Context(), app, picture.Data)
}
