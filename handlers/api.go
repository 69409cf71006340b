package handlers

import (
	"cmp"
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

const (
	defaultPageSize = 50
	maxPageSize     = 500
	// DefaultDeadline lets an app hear of a failing store within a second.
	DefaultDeadline = 900 * time.Millisecond
)

// API is the admin API and the routes that pages and apps call.
type API struct {
	Attribution *attribution.Service
	Hosts       link.Hosts
	// Ping checks the store.
	Ping func(context.Context) error
	// Deadline bounds the wait for the store on routes that apps call.
	Deadline time.Duration
	// SharesPerDay is how many new shares each app may get without a key, or 0 for DefaultSharesPerDay.
	SharesPerDay int
}

type api struct {
	API
	Config
	routes      *Routes
	shareLimits shareLimits
}

// Mount adds the API's routes.
func (settings API) Mount(r *Routes) error {
	a := &api{settings, r.config, r, newShareLimits(cmp.Or(settings.SharesPerDay, DefaultSharesPerDay))}
	r.Unlimited.Match([]string{http.MethodGet, http.MethodHead}, "/healthz", alive)
	r.Unlimited.Match([]string{http.MethodGet, http.MethodHead}, "/readyz", a.ready)

	crossOrigin(r.Public, "/v1/clicks", a.listedOrigin, a.click)
	crossOrigin(r.Public, "/v1/first-launch", appShellOrigin, a.firstLaunch)
	crossOrigin(r.Public, "/v1/opens", appShellOrigin, a.open)
	crossOrigin(r.Public, "/v1/events", appShellOrigin, a.event)
	crossOrigin(r.Public, "/v1/shares", appShellOrigin, a.share)

	r.Keyed.GET("/apps", a.listApps)
	r.Keyed.GET("/deletions", requireAdmin, a.listDeletions)
	r.Keyed.PUT("/apps/:app", requireAdmin, a.putApp)
	r.App.GET("", a.getApp)
	r.App.PATCH("", requireAdmin, a.patchApp)
	r.App.DELETE("", requireAdmin, a.deleteApp)

	r.App.POST("/links", a.createLink)
	r.App.GET("/links", a.listLinks)
	r.App.GET("/links/:code", a.getLink)
	r.App.PATCH("/links/:code", a.patchLink)
	r.App.DELETE("/links/:code", a.deleteLink)
	r.App.POST("/shares", Unrecorded, a.keyedShare)

	r.App.GET("/installs", a.listInstalls)
	r.App.GET("/installs.csv", a.downloadInstalls)
	r.App.GET("/installs/:id", a.getInstall)
	r.App.POST("/installs/:id/reset", a.resetInstall)
	r.App.DELETE("/installs/:id", a.eraseInstall)
	r.App.GET("/events", a.listEvents)
	r.App.POST("/events", Unrecorded, a.verifiedEvent)
	r.App.GET("/event-names", a.listEventNames)
	r.App.DELETE("/event-names/:name", a.freeEventName)
	r.App.GET("/users/:id", a.getUser)
	r.App.DELETE("/users/:id", a.eraseUser)
	r.App.DELETE("/refs/:ref", a.clearRef)
	Trials{a.Attribution.Trials, a.Catalog, settings.Hosts}.mount(r.App)

	r.App.POST("/keys", requireAdmin, a.issueKey)
	r.App.GET("/keys", requireAdmin, a.listKeys)
	r.App.DELETE("/keys/:id", requireAdmin, a.revokeKey)
	a.mountActivity(r)
	return mountOpenAPI(r.Public)
}

func (a *api) ready(c *gin.Context) {
	ctx, cancel := context.WithTimeout(c.Request.Context(), a.Deadline)
	defer cancel()
	answer := gin.H{"status": "ok"}
	// A full store still serves every link, so a load balancer must not take the server out.
	if level := a.Capacity.Level(); level != capacity.Enough {
		answer["warning"] = level
	}
	Respond(c, http.StatusOK, answer, store.Failure(a.Ping(ctx)))
}

func alive(c *gin.Context) { Respond(c, http.StatusOK, gin.H{"status": "ok"}, nil) }

// PageSize reads the limit of a list from the query.
func PageSize(c *gin.Context) (int, error) {
	if c.Query("limit") == "" {
		return defaultPageSize, nil
	}
	size, err := strconv.Atoi(c.Query("limit"))
	if err != nil || size < 1 || size > maxPageSize {
		return 0, problem.Invalid("limit", "must be a number from 1 to %d", maxPageSize)
	}
	return size, nil
}

// page is a list's answer. It has a next_cursor unless it is the last.
func page(name string, items any, next string) gin.H {
	if next == "" {
		return gin.H{name: items}
	}
	return gin.H{name: items, "next_cursor": next}
}

// Units reads from the query how a download should write money.
func Units(c *gin.Context) (results.Units, error) {
	return results.ParseUnits(c.Request.URL.Query().Get("units"))
}
