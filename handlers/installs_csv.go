package handlers

import (
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// installsPerStep bounds the records of a download that are in memory.
const installsPerStep = 500

func (a *api) downloadInstalls(c *gin.Context) {
	if err := DownloadInstalls(c, a.Attribution, AppOf(c)); err != nil {
		Fail(c, err)
	}
}

// DownloadInstalls answers with the first launches that pass the query's filter as CSV, oldest first. If it returns an error it has not answered.
func DownloadInstalls(c *gin.Context, service *attribution.Service, app *link.App) error {
	ctx := c.Request.Context()
	filter, err := service.ParseFilter(ctx, app, c.Request.URL.Query())
	if err != nil {
		return err
	}
	readPage := func(cursor string) (attribution.Found, []attribution.Usage, error) {
		found, err := service.FindInstalls(ctx, app, filter, store.FeedQuery{Cursor: cursor, Limit: installsPerStep})
		if err != nil {
			return found, nil, err
		}
		usages, err := service.UsageOf(ctx, app, found.Installs)
		return found, usages, err
	}
	found, usages, err := readPage("")
	if err != nil {
		return err
	}
	file := StartDownload(c, app.ID+"_installs", sheet.ForExcel)
	header := []string{"install_id", "at", "os", "outcome", "reason", "flags", "method", "confidence", "clicked_at", "environment", "link", "campaign", "source", "medium", "destination"}
	for _, name := range app.ReportParams {
		header = append(header, "param."+name)
	}
	_ = file.Write(append(header, "user_ids", "verified_user_ids", "verified_events")...) // It fails only if the client has gone, and then so does the next read.
	for {
		for i, install := range found.Installs {
			row := make([]string, len(header))
			copy(row, installCells(app, install))
			for _, list := range [][]string{usages[i].Users, usages[i].VerifiedUsers, usages[i].VerifiedEvents} {
				row = append(row, strings.Join(list, "; "))
			}
			_ = file.Write(row...)
		}
		if !found.More {
			if err := file.Close(); err != nil {
				response.Abort(c, err)
			}
			return nil
		}
		found, usages, err = readPage(found.Next)
		if err != nil {
			response.Abort(c, err)
		}
	}
}

// installCells end early for a launch without a match. Times are on the app's clock, in a form that spreadsheets read.
func installCells(app *link.App, install *attribution.Install) []string {
	local := func(at time.Time) string { return at.In(app.Zone()).Format(time.DateTime) }
	flags := make([]string, len(install.Flags))
	for i, flag := range install.Flags {
		flags[i] = string(flag)
	}
	outcome := "guessed"
	switch {
	case install.Flags.Has(attribution.ExistingUser):
		outcome = string(attribution.ExistingUser)
	case !install.Matched:
		outcome = "organic"
	case install.Exact:
		outcome = "exact"
	}
	cells := []string{install.InstallID, local(install.At), install.OS, outcome, string(install.Reason), strings.Join(flags, " ")}
	if !install.Matched {
		return cells
	}
	cells = append(cells, string(install.Method), strconv.FormatFloat(install.Confidence, 'f', -1, 64), local(install.ClickedAt), install.Environment,
		install.Link, install.Campaign.Name, install.Campaign.Source, install.Campaign.Medium, install.Destination.URL)
	for _, name := range app.ReportParams {
		cells = append(cells, install.Destination.Params[name])
	}
	return cells
}
