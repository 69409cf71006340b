// Package console serves the console's screens. It calls the same code as the API.
package console

import (
	"context"
	"fmt"
	"net/http"
	"path"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/bulk"
	"github.com/deferlink/deferlink/handlers/qr"
	"github.com/deferlink/deferlink/handlers/reports"
	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/doctor/ipfamily"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/plan"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/reportpage"
	"github.com/deferlink/deferlink/internal/webhook"
	web "github.com/deferlink/deferlink/web/console"
)

const pageSize = 25

var errNoPage = problem.New(problem.NotFound, "there is no such page").Named("no_page")

// Config is what the console works with.
type Config struct {
	Catalog     *catalog.Catalog
	Access      *access.Keys
	Attribution *attribution.Service
	Rules       *plan.Rules
	Hosts       link.Hosts
	Batches     *bulk.Batches
	Reports     reports.Reports
	ReportPages *reportpage.Service
	QR          qr.Codes
	Webhooks    *webhook.Service
	Activity    handlers.Activity
	Now         func() time.Time
	// Capacity tells how full the store is. It may be nil.
	Capacity *capacity.Monitor
	// CheckFamilies tries the hosts of Hosts.IPv4 and Hosts.IPv6. It may be nil.
	CheckFamilies func(context.Context) []ipfamily.Result
	// Simulated reports whether an app holds invented history.
	Simulated func(context.Context, *link.App) (bool, error)
}

type console struct {
	Config
	routes       *handlers.Routes
	wrongSignIns *handlers.KeyGuard
	origins      *http.CrossOriginProtection
}

// Mount adds the console's routes.
func Mount(routes *handlers.Routes, config Config) error {
	s := &console{config, routes, handlers.NewKeyGuard(wrongSignInRate, wrongSignInBurst), http.NewCrossOriginProtection()}
	// A proxy may rewrite the Host that a browser's Origin is compared with.
	if err := s.origins.AddTrustedOrigin(config.Hosts.Public); err != nil {
		return fmt.Errorf("--public-url: %w", err)
	}
	routes.Public.GET(web.Root+"/assets/:name", serveAsset)
	routes.UnknownPages(path.Base(web.Root), step(s.unknownPage))

	open := routes.Public.Group(web.Root, step(s.begin))
	open.GET("/sign-in", step(s.signInForm))
	open.POST("/sign-in", step(s.signIn))

	signedIn := open.Group("", step(s.requireSession), s.record)
	signedIn.GET("", step(s.home))
	signedIn.GET("/", step(s.home))
	signedIn.POST("/sign-out", handlers.Unrecorded, step(s.signOut))
	signedIn.GET("/apps", step(requireAdmin), step(s.listApps))
	signedIn.GET("/activity", step(requireAdmin), step(s.listActivity))
	signedIn.GET("/new-app", step(requireAdmin), step(appForm))
	signedIn.POST("/new-app", step(requireAdmin), step(s.saveApp))
	signedIn.GET("/new-app/preview", step(requireAdmin), step(previewPage))
	s.mountApp(signedIn.Group("/apps/:app", step(s.requireApp), step(recallDays)))
	return nil
}

func (s *console) mountApp(app *gin.RouterGroup) {
	app.GET("", s.like("/results"), step(rememberDays), always("compare", "previous"), step(s.nameBatchFilter), step(s.results))
	app.GET("/results.csv", s.like("/results.csv"), download(s.Reports.Download))
	app.GET("/breakdown", s.like("/breakdown"), step(rememberDays), step(s.breakdown))
	app.GET("/breakdown.csv", s.like("/breakdown.csv"), download(s.Reports.DownloadBreakdown))
	app.GET("/event-names", step(s.listEventNames))
	app.POST("/event-names/free", step(s.freeEventName))
	app.GET("/setup", step(s.setup))
	s.mountTrials(app.Group("/trials"))
	s.mountReportPages(app.Group("/report-pages"))

	app.GET("/links", s.like("/links"), step(s.nameBatchFilter), step(s.listLinks))
	app.GET("/new-link", step(requireWriter), step(s.linkForm))
	app.POST("/new-link", step(s.saveLink))
	app.GET("/links/:code", s.inTurn("/links/:code/shares"), step(s.showLink))
	app.GET("/links/:code/edit", step(requireWriter), step(s.linkForm))
	app.POST("/links/:code/edit", step(s.saveLink))
	app.POST("/links/:code/disable", step(s.setDisabled(true, "disabled")))
	app.POST("/links/:code/enable", step(s.setDisabled(false, "enabled")))
	app.POST("/links/:code/delete", step(s.deleteLink))
	s.QR.Mount(app, func(c *gin.Context) *link.App { return visitOf(c).page.App })

	s.mountBatches(app.Group("/batches"))
	app.GET("/bulk", step(requireWriter), step(func(v visit) error { return v.show(http.StatusOK, "bulk", web.Form{}) }))
	app.GET("/bulk/example.csv", step(bulkExample))
	app.POST("/bulk/check", handlers.Unrecorded, step(s.bulk(false)))
	app.POST("/bulk/create", step(s.bulk(true)))
	app.GET("/bulk/progress/:key", func(c *gin.Context) { s.Batches.Progress(c, visitOf(c).page.App) })

	app.GET("/launches", s.like("/installs"), step(rememberDays), step(s.nameBatchFilter), step(s.listLaunches))
	app.GET("/launches.csv", s.like("/installs.csv"), download(func(c *gin.Context, app *link.App) error { return handlers.DownloadInstalls(c, s.Attribution, app) }))
	app.GET("/launch", s.inTurn("/installs"), step(s.showLaunch))
	app.POST("/launch/reset", step(s.resetLaunch))
	app.POST("/launch/erase", step(forgetByID(s.Attribution.EraseInstall, "erased")))
	app.GET("/find", s.inTurn("/installs"), step(s.find))
	app.GET("/user", step(s.showUser))
	app.POST("/user/erase", step(forgetByID(s.Attribution.EraseUser, "user-erased")))

	app.GET("/activity", s.like("/activity"), step(s.listActivity))
	app.GET("/activity.csv", s.like("/activity.csv"), download(s.Activity.Download))
	app.POST("/activity/:id/restore", step(s.restoreLink))

	admin := app.Group("", step(requireAdmin))
	admin.GET("/settings", step(appForm))
	admin.POST("/settings", step(s.saveApp))
	admin.GET("/settings/preview", step(previewPage))
	admin.POST("/settings/icon", step(s.uploadIcon))
	admin.POST("/settings/icon/remove", step(s.removeIcon))
	admin.POST("/disable", step(s.setAppDisabled(true, "app-disabled")))
	admin.POST("/enable", step(s.setAppDisabled(false, "app-enabled")))
	admin.GET("/delete", s.inTurn("/links"), step(s.appDeletionForm))
	admin.POST("/delete", step(s.deleteApp))
	admin.GET("/detail", step(s.showDetail))
	admin.POST("/detail", step(s.dropDetail))
	s.mountKeys(admin.Group("/keys"))
	s.mountWebhooks(admin.Group("/webhooks"))
}

// unknownPage forgives a slash at the end, and otherwise shows the way back.
func (s *console) unknownPage(v visit) error {
	if err := s.begin(v); err != nil {
		return err
	}
	trimmed := *v.Request.URL
	trimmed.Path = strings.TrimRight(trimmed.Path, "/")
	if page := pageOfConsole(trimmed.String()); page != "" && trimmed.Path != v.Request.URL.Path {
		return v.finish(nil, page, "")
	}
	return errNoPage
}

var assetTypes = map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml"}

func serveAsset(c *gin.Context) {
	content, err := web.Asset(c.Param("name"))
	if err != nil {
		handlers.Fail(c, errNoPage)
		return
	}
	c.Header("Cache-Control", "public, max-age=31536000, immutable")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Data(http.StatusOK, assetTypes[path.Ext(c.Param("name"))], content)
}
