// Package download hands out an app's APK with the visitor's click token inside.
package download

import (
	"fmt"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/access/keyring"
	"github.com/deferlink/deferlink/internal/apk"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// APKs is the download route.
type APKs struct {
	Folder  apk.Folder
	Catalog *catalog.Catalog
	Keys    *keyring.Keyring
}

// Mount adds /apk/{app}.
func (a APKs) Mount(routes *handlers.Routes) {
	routes.Public.Match([]string{http.MethodGet, http.MethodHead}, "/apk/:app", func(c *gin.Context) {
		if err := routes.CheckHost(c, c.Param("app")); err != nil {
			handlers.Fail(c, err)
			return
		}
		a.serve(c)
	})
}

func (a APKs) serve(c *gin.Context) {
	app, err := a.Catalog.App(c.Request.Context(), c.Param("app"))
	if err == nil && (app.Android == nil || app.Android.APK == "") {
		err = problem.New(problem.NotFound, "this app has no APK to download")
	}
	if err != nil {
		handlers.Fail(c, err)
		return
	}
	if app.Android.APKIsURL() { // Pages and QR codes may still hold this route.
		c.Header("Cache-Control", "no-cache")
		c.Redirect(http.StatusFound, app.Android.APK)
		return
	}
	file, err := a.Folder.Open(app.Android.APK)
	if err != nil {
		_ = c.Error(fmt.Errorf("the APK of %s: %w", app.ID, err))
		handlers.Fail(c, problem.New(problem.Unavailable, "the APK is being replaced or cannot be read; try again"))
		return
	}
	defer file.Close()

	download := file.WithToken(a.tokenFor(app, c.Request.URL.RawQuery))
	c.Header("Content-Type", "application/vnd.android.package-archive")
	c.Header("Content-Disposition", `attachment; filename="`+app.ID+`.apk"`)
	c.Header("X-Content-Type-Options", "nosniff")
	// A shared cache would give one visitor's token to the next.
	c.Header("Cache-Control", "private, no-cache, no-transform")
	// Or nginx spools a copy of each download to its disk.
	c.Header("X-Accel-Buffering", "no")
	// The ETag is the only validator, since a date cannot tell two tokens apart.
	c.Header("ETag", `"`+download.Version+`"`)
	writer := response.NewUnhurried(c.Writer)
	defer writer.Finish()
	http.ServeContent(writer, c.Request, "", time.Time{}, download)
}

// tokenFor returns the query's token if it is one of this app's, or "". Its age
// is left for the first launch to judge, so that it cannot change a paused download.
func (a APKs) tokenFor(app *link.App, query string) string {
	token := link.FindToken(query)
	if click, err := a.Keys.Signer().Verify(token); err != nil || click.App != app.ID {
		return ""
	}
	return token
}
