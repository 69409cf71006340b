package reportpages

import (
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/reportpage"
	"github.com/deferlink/deferlink/web/console"
	web "github.com/deferlink/deferlink/web/reportpage"
)

// An address gets these shares of the server's rate limit: by default 10 pages a second, and 100 at once.
// The budget is apart from that of links, so that readers cannot use up what visitors at the same address need.
const (
	rateShare  = 0.02
	burstShare = 0.2
)

type public struct {
	routes  *handlers.Routes
	service *reportpage.Service
	limiter *handlers.Limiter
}

func mountPublic(routes *handlers.Routes, service *reportpage.Service, rateLimit int) {
	p := public{routes: routes, service: service}
	if rateLimit > 0 {
		p.limiter = handlers.NewLimiter(rateShare*float64(rateLimit), burstShare*float64(rateLimit))
	}
	routes.Unlimited.Match([]string{http.MethodGet, http.MethodHead}, reportpage.Root+":app/:id/:token", p.serve)
}

// serve ignores what it does not know in the query, since messengers add parameters of their own.
func (p public) serve(c *gin.Context) {
	page := web.Page{Chinese: console.LanguageFor(c.Query("lang"), c.GetHeader("Accept-Language")) == console.Chinese}
	status := http.StatusOK
	view, err := p.view(c)
	if err != nil {
		status = handlers.ProblemOf(c, err).Status
		page.Notice = noticeFor(status, err)
	}
	page.View = view
	html, policy, err := page.Render()
	if err != nil {
		handlers.Fail(c, err)
		return
	}
	c.Header("Content-Security-Policy", policy)
	c.Header("Cache-Control", "no-store, no-transform") // A CDN's minifier would spoil the hash of the style.
	c.Header("Referrer-Policy", "no-referrer")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Header("X-Robots-Tag", "noindex, nofollow")
	c.Data(status, "text/html; charset=utf-8", html)
}

func (p public) view(c *gin.Context) (*reportpage.View, error) {
	// An address that is not public is a proxy, with every reader behind it.
	if from := p.routes.ClientAddress(c); attribution.PublicAddress(from) {
		if err := p.limiter.Take(from); err != nil {
			return nil, err
		}
	}
	if err := p.routes.CheckHost(c, c.Param("app")); err != nil {
		return nil, err
	}
	address := reportpage.Address{App: c.Param("app"), ID: c.Param("id"), Token: c.Param("token"), Span: reportpage.Span(c.Query("period"))}
	return p.service.View(c.Request.Context(), address)
}

func noticeFor(status int, err error) web.Notice {
	switch {
	case errors.Is(err, reportpage.ErrBadToken):
		return web.BadAddress
	case status == http.StatusNotFound:
		return web.Deleted
	case status == http.StatusGone:
		return web.Expired
	}
	return web.TryAgain
}
