package handlers

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
)

// Recording runs the rest of a request's handlers so that the activity log gets what they do, in the name of a key.
// Every route that takes a key passes through it. A change that succeeds without describing itself is recorded by its route.
func (r *Routes) Recording(c *gin.Context, grant access.Grant) {
	author := activity.Admin
	if !grant.Admin() {
		author = activity.Author{Key: grant.KeyName, KeyID: grant.KeyID}
	}
	ctx, request := r.config.Activity.Begin(c.Request.Context(), author)
	c.Request = c.Request.WithContext(ctx)
	c.Next()

	reads := c.Request.Method == http.MethodGet || c.Request.Method == http.MethodHead
	if reads || request.Described() || c.Writer.Status() >= http.StatusBadRequest {
		return
	}
	activity.Record(ctx, appIfAny(c), activity.Change{Action: activity.RequestMade, Object: c.Request.Method + " " + c.FullPath()})
}

// Unrecorded marks a route that is no GET, yet changes nothing that the activity log is about.
func Unrecorded(c *gin.Context) { activity.Skip(c.Request.Context()) }

// downloadActions are for the downloads that can hold personal data, by the first segment of their path within an app.
// A test demands that every other download is in impersonalDownloads.
var downloadActions = map[string]activity.Action{
	"installs.csv":  activity.InstallsDownloaded,
	"breakdown.csv": activity.BreakdownDownloaded,
	"batches":       activity.BatchDownloaded,
	"report-pages":  activity.ReportPageDownloaded,
}

// impersonalDownloads are not recorded.
var impersonalDownloads = []string{"/results.csv", "/activity.csv"}

// downloadOptions say which part of a file was asked for, and name no person.
var downloadOptions = []string{
	"by", "from", "to", "link", "batch", "campaign", "source", "medium", "os", "environment", "outcome", "flag", "without", "responded", "columns",
}

// downloadRecorder returns what to call before each write of a download. It records the file once, when that begins to be sent.
func downloadRecorder(c *gin.Context, route string) func() {
	if slices.Contains(impersonalDownloads, route) {
		return nil
	}
	segments := strings.Split(route, "/")
	change := activity.Change{Action: downloadActions[segments[1]], After: downloadFields(segments[len(segments)-1], c.Request.URL.Query())}
	if len(c.Params) > 1 {
		change.Object = c.Params[1].Value // It follows the app's id.
	}
	return sync.OnceFunc(func() {
		if c.Writer.Status() == http.StatusOK {
			activity.Record(c.Request.Context(), appIfAny(c), change)
		}
	})
}

func downloadFields(file string, query url.Values) map[string]string {
	fields := map[string]string{"file": file}
	for name := range query {
		switch {
		case slices.Contains(downloadOptions, name):
			fields[name] = link.Label(query.Get(name))
		case query.Get(name) == "":
		case name == "user_id" || name == "install_id":
			fields[name] = activity.Hidden
		case strings.HasPrefix(name, "param."):
			fields["param"] = activity.Hidden
		}
	}
	return fields
}
