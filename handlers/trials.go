package handlers

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/trial"
)

// Trials runs trials of links, for the API and the console.
type Trials struct {
	Trials  *trial.Trials
	Catalog *catalog.Catalog
	Hosts   link.Hosts
}

// ShownTrial is a trial with what follows from it.
type ShownTrial struct {
	*trial.Trial
	URL    string `json:"url"`
	Report string `json:"report"`
}

// Start begins a trial of one of an app's links.
func (t Trials) Start(ctx context.Context, app *link.App, code string) (*ShownTrial, error) {
	started, err := t.start(ctx, app, code, false)
	if err != nil {
		return nil, err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.TrialStarted, Object: started.Link})
	return started, nil
}

func (t Trials) start(ctx context.Context, app *link.App, code string, repeat bool) (*ShownTrial, error) {
	if code == "" {
		return nil, problem.Invalid("link", "is required: the code of the link to try").Named("trial_link_required")
	}
	l, err := t.Catalog.LoadLink(ctx, app, code)
	if err != nil {
		return nil, err
	}
	if !app.Over(l).Live(t.Trials.Now()) {
		return nil, problem.Invalid("link", "has expired or is disabled, so its page would not lead to the app's screen").Named("trial_of_dead_link")
	}
	started, err := t.Trials.Start(ctx, l, repeat)
	return t.show(app, l, started), err
}

// Get returns a trial as it stands.
func (t Trials) Get(ctx context.Context, app *link.App, id string) (*ShownTrial, error) {
	found, err := t.Trials.Get(ctx, app, id)
	if err != nil {
		return nil, err
	}
	l, err := t.Catalog.LoadLink(ctx, app, found.Link)
	if err != nil {
		return nil, err
	}
	return t.show(app, l, found), nil
}

// Reset ends a trial and starts another of its link. That has a new id, so that no token of the last run can match.
func (t Trials) Reset(ctx context.Context, app *link.App, id string) (*ShownTrial, error) {
	old, err := t.Trials.Get(ctx, app, id)
	if err != nil {
		return nil, err
	}
	next, err := t.start(ctx, app, old.Link, old.Repeat || len(old.Steps) > 0)
	if err != nil {
		return nil, err
	}
	if err := t.Trials.Replace(ctx, app, id, next.Trial); err != nil {
		return nil, err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.TrialReset, Object: old.Link})
	return next, nil
}

func (t Trials) show(app *link.App, l *link.Link, found *trial.Trial) *ShownTrial {
	return &ShownTrial{found, t.Hosts.Of(app).TrialURL(l, found.ID), found.Report()}
}

func (t Trials) mount(app *gin.RouterGroup) {
	app.POST("/trials", func(c *gin.Context) {
		var body struct {
			Link string `json:"link"`
		}
		var started *ShownTrial
		err := DecodeAdmin(c, &body)
		if err == nil {
			started, err = t.Start(c.Request.Context(), AppOf(c), body.Link)
		}
		Respond(c, http.StatusCreated, started, err)
	})
	app.GET("/trials/:id", func(c *gin.Context) {
		found, err := t.Get(c.Request.Context(), AppOf(c), c.Param("id"))
		Respond(c, http.StatusOK, found, err)
	})
	app.POST("/trials/:id/reset", func(c *gin.Context) {
		next, err := t.Reset(c.Request.Context(), AppOf(c), c.Param("id"))
		Respond(c, http.StatusCreated, next, err)
	})
}
