package handlers

import (
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// appHostRoutes are all the routes that an app's own host has, besides short links. One that
// is about an app must refuse the others, by Routes.FindLinkAt or Routes.CheckHost.
var appHostRoutes = []string{
	"/.well-known/assetlinks.json", "/.well-known/apple-app-site-association", "/apple-app-site-association", "/.well-known/applinking.json",
	"/v1/clicks", "/v1/first-launch", "/v1/opens", "/v1/events", "/v1/shares", "/v1/plans/:code", "/v1/qr/:code", "/v1/wechat/signature", "/v1/ip-families",
	"/v1/icons/:app/:file", "/v1/reports/:app/:id/:token", "/apk/:app", "/sdk.js", "/sdk.d.ts", "/robots.txt", "/favicon.ico", "/healthz", "/readyz",
}

var (
	errNotOnThisHost = problem.New(problem.NotFound, "this host serves only the links and public routes of one app; use the server's own")
	errOtherApp      = problem.New(problem.NotFound, "this host has no such app")
	errOtherAppsLink = problem.New(problem.NotFound, "there is no such link").Named("no_link")
)

// HostApp returns the app whose own host was asked, or nil for a host of the server.
// Only Host counts: a header such as X-Forwarded-Host would let a visitor choose what a CDN caches.
func (r *Routes) HostApp(c *gin.Context) *link.App { return r.config.Catalog.AppAt(c.Request.Host) }

// AppsAt returns the apps that the request's host serves. The result must not be changed.
func (r *Routes) AppsAt(c *gin.Context) []*link.App {
	if owner := r.HostApp(c); owner != nil {
		return []*link.App{owner}
	}
	return r.config.Catalog.Apps()
}

// CheckHost refuses a request about an app that came to the own host of another.
func (r *Routes) CheckHost(c *gin.Context, appID string) error {
	if owner := r.HostApp(c); owner != nil && owner.ID != link.NormalAppID(appID) {
		return errOtherApp
	}
	return nil
}

// confine keeps an app's own host to appHostRoutes.
func (r *Routes) confine(c *gin.Context) {
	if c.FullPath() == "" || r.HostApp(c) == nil || slices.Contains(appHostRoutes, c.FullPath()) {
		return
	}
	c.Abort()
	if r.isShortLink(c.Request) {
		r.shortLinks(c) // A person gets the page of an unknown link, as no route's path is a code.
		return
	}
	Fail(c, errNotOnThisHost)
}
