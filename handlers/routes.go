// Package handlers is the HTTP layer: it decodes, calls and encodes, and holds no
// rules of the domain. This package has the API and what all routes share; each
// subpackage mounts one more feature on Routes.
package handlers

import (
	"context"
	"log/slog"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// Config is what all routes share.
type Config struct {
	Catalog        *catalog.Catalog
	Access         *access.Keys
	Activity       *activity.Log
	TrustedProxies []netip.Prefix
	// ProxyHeaders are more trusted proxies, each with the header that it writes in place of X-Forwarded-For.
	ProxyHeaders map[netip.Prefix]string
	// CDN is trusted by a secret, whatever its address. The zero value trusts none.
	CDN CDN
	// RateLimit is requests a second from one public address; 0 is no limit.
	RateLimit int
	Log       *slog.Logger
	// Capacity tells how full the store is. It may be nil.
	Capacity *capacity.Monitor
	// Observe, if set, is told of each finished request. The route is a pattern, never a visitor's text.
	Observe func(route string, status int, took time.Duration)
}

// Routes is the router, as the groups that features mount on.
type Routes struct {
	// Unlimited has no key and no rate limit.
	Unlimited *gin.RouterGroup
	// Public has the rate limit for each address.
	Public *gin.RouterGroup
	// Keyed is /v1, for any valid key. See GrantOf.
	Keyed *gin.RouterGroup
	// App is /v1/apps/:app, for the admin key or a key of that app. See AppOf.
	App *gin.RouterGroup

	config       Config
	proxies      []proxy
	engine       *gin.Engine
	shortLinks   gin.HandlerFunc
	unknownPages map[string]gin.HandlerFunc
	browsers     *browserCache
	requests     *Limiter
	unknownCodes *Limiter
	wrongKeys    *KeyGuard
	queues       queues
}

const shortLinkRoute = "/:code"

// NewRoutes returns a router with no routes yet.
func NewRoutes(config Config) *Routes {
	gin.SetMode(gin.ReleaseMode)
	r := &Routes{config: config, proxies: proxiesOf(config), engine: gin.New(), browsers: newBrowserCache(), queues: newQueues()}
	r.unknownPages = make(map[string]gin.HandlerFunc)
	r.requests, r.unknownCodes, r.wrongKeys = newLimiters(config.RateLimit)
	r.engine.RedirectTrailingSlash = false
	r.engine.HandleMethodNotAllowed = true
	// An install id may hold a slash.
	r.engine.UseRawPath = true
	r.engine.Use(r.supervise, r.confine)
	r.engine.NoRoute(r.unrouted)
	r.engine.NoMethod(func(c *gin.Context) {
		if r.HostApp(c) != nil && !slices.Contains(appHostRoutes, c.Request.URL.Path) {
			c.Header("Allow", "")
			Fail(c, errNotOnThisHost)
			return
		}
		Fail(c, problem.New(problem.MethodNotAllowed, "this path takes %s", c.Writer.Header().Get("Allow")))
	})
	r.Unlimited = r.engine.Group("")
	r.Public = r.engine.Group("", r.limitRequests)
	r.Keyed = r.engine.Group("/v1", r.requireKey, checkQuery, allowRemovals)
	r.App = r.Keyed.Group("/apps/:app", r.requireApp, r.takeTurn)
	return r
}

// AppAdmin is App for the admin key alone.
func (r *Routes) AppAdmin() *gin.RouterGroup { return r.App.Group("", requireAdmin) }

// ShortLinks sets the handler of every GET and HEAD that no route takes, outside /v1.
// Phones glue any text to a link, slashes too, so no pattern could list them.
// The handler calls LimitRequest itself, so that it can refuse with a page.
func (r *Routes) ShortLinks(handler gin.HandlerFunc) { r.shortLinks = handler }

// UnknownPages sets the handler of the paths below a first segment that no route takes, on the server's own hosts.
func (r *Routes) UnknownPages(segment string, handler gin.HandlerFunc) {
	r.unknownPages[segment] = handler
}

// List returns every route that is mounted.
func (r *Routes) List() gin.RoutesInfo { return r.engine.Routes() }

func (r *Routes) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	// gin decodes the parameters of a raw path as a query, in which a plus sign is a space.
	request.URL.RawPath = strings.ReplaceAll(request.URL.RawPath, "+", "%2B")
	r.engine.ServeHTTP(w, request)
}

func (r *Routes) isShortLink(request *http.Request) bool {
	reading := request.Method == http.MethodGet || request.Method == http.MethodHead
	return reading && r.shortLinks != nil && !strings.HasPrefix(request.URL.Path, "/v1/")
}

func (r *Routes) unrouted(c *gin.Context) {
	segment, _, _ := strings.Cut(strings.TrimPrefix(c.Request.URL.Path, "/"), "/")
	if handler := r.unknownPages[segment]; handler != nil && r.HostApp(c) == nil {
		r.limitRequests(c)
		if !c.IsAborted() {
			handler(c)
		}
		return
	}
	if r.isShortLink(c.Request) {
		r.shortLinks(c)
		return
	}
	Fail(c, problem.New(problem.NotFound, "there is no such route; see /openapi.json"))
}

// FindLink is Catalog.Link for a visitor's code, which came from link.CodeInPath. An address that
// asks for too many unknown codes gets problem.RateLimited for all but cached links.
func (r *Routes) FindLink(from netip.Addr, code string) (*link.App, *link.Link, error) {
	return r.FindLinkAt("", from, code)
}

// FindLinkAt is FindLink for a request's Host. On an app's own, the links of other apps are unknown.
func (r *Routes) FindLinkAt(host string, from netip.Addr, code string) (*link.App, *link.Link, error) {
	if err := r.unknownCodes.Check(from); err != nil && !r.config.Catalog.Cached(code) {
		return nil, nil, err
	}
	// The catalog bounds its own wait, and a visitor who leaves is no failure of the store.
	app, l, err := r.config.Catalog.Link(context.Background(), code)
	if owner := r.config.Catalog.AppAt(host); err == nil && owner != nil && owner.ID != app.ID {
		app, l, err = nil, nil, errOtherAppsLink
	}
	if code != "" && problem.Is(err, problem.NotFound) {
		_ = r.unknownCodes.Take(from)
	}
	return app, l, err
}
