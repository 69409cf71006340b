package handlers

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
)

// Activity reads the activity log, for the API and the console.
type Activity struct {
	Log     *activity.Log
	Catalog *catalog.Catalog
}

// List returns the page of a log that a request's query asks for. If app is nil, the log is the server's.
func (a Activity) List(c *gin.Context, app *link.App, limit int) (entries []activity.Entry, next string, _ error) {
	query, err := a.query(c, app)
	if err != nil {
		return nil, "", err
	}
	query.Cursor, query.Limit = c.Query("cursor"), limit
	return a.Log.List(c.Request.Context(), query)
}

// query forgives the letter case of a code. Only an imported code has capitals, and its link may be gone, so the log decides.
func (a Activity) query(c *gin.Context, app *link.App) (activity.Query, error) {
	if app == nil {
		return activity.Query{}, nil
	}
	query := activity.Query{App: app, Link: strings.Trim(c.Query("link"), "/ "), Batch: strings.TrimSpace(c.Query("batch")), Limit: 1}
	lower := strings.ToLower(query.Link)
	if lower == query.Link {
		return query, nil
	}
	asTyped, _, err := a.Log.List(c.Request.Context(), query)
	if len(asTyped) == 0 {
		query.Link = lower
	}
	return query, err
}

// Restore puts a link back as it was before the change that an entry records.
func (a Activity) Restore(ctx context.Context, app *link.App, id string) (*link.Link, error) {
	former, err := a.Log.FormerLink(ctx, app, id)
	if err != nil {
		return nil, err
	}
	return a.Catalog.RestoreLink(ctx, app, former)
}

// Download answers with an app's log as CSV, with a row for each field of each entry. If it returns an error it has not answered.
func (a Activity) Download(c *gin.Context, app *link.App) error {
	ctx := c.Request.Context()
	query, err := a.query(c, app)
	if err != nil {
		return err
	}
	query.Limit = maxPageSize
	entries, next, err := a.Log.List(ctx, query)
	if err != nil {
		return err
	}
	file := StartDownload(c, app.ID+"_activity", sheet.ForExcel)
	_ = file.Write("entry_id", "time", "key_name", "action", "object", "field", "before", "after") // It fails only if the client has gone, and then so does Close.
	for {
		for _, entry := range entries {
			for _, row := range activityRows(app, entry) {
				_ = file.Write(row...)
			}
		}
		if next == "" {
			break
		}
		query.Cursor = next
		entries, next, err = a.Log.List(ctx, query)
		if err != nil {
			response.Abort(c, err)
		}
	}
	if err := file.Close(); err != nil {
		response.Abort(c, err)
	}
	return nil
}

func activityRows(app *link.App, entry activity.Entry) (rows [][]string) {
	fields := slices.Sorted(maps.Keys(entry.Changes))
	if len(fields) == 0 {
		fields = []string{""}
	}
	for _, field := range fields {
		values := entry.Changes[field]
		rows = append(rows, []string{
			entry.ID, entry.At.In(app.Zone()).Format(time.RFC3339), entry.Key, string(entry.Action), entry.Object,
			field, activity.Text(values.Before), activity.Text(values.After),
		})
	}
	return rows
}

func (a *api) mountActivity(r *Routes) {
	log := Activity{a.Activity, a.Catalog}
	list := func(c *gin.Context) {
		size, err := PageSize(c)
		if err != nil {
			Fail(c, err)
			return
		}
		entries, next, err := log.List(c, appIfAny(c), size)
		Respond(c, http.StatusOK, page("entries", entries, next), err)
	}
	r.Keyed.GET("/activity", requireAdmin, list)
	r.App.GET("/activity", list)
	r.App.GET("/activity.csv", func(c *gin.Context) {
		if err := log.Download(c, AppOf(c)); err != nil {
			Fail(c, err)
		}
	})
	r.App.POST("/activity/:id/restore", func(c *gin.Context) {
		restored, err := log.Restore(c.Request.Context(), AppOf(c), c.Param("id"))
		a.respondWithLink(c, http.StatusOK, restored, err)
	})
}
