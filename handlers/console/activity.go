package console

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	web "github.com/deferlink/deferlink/web/console"
)

// entriesOnALink is how many of its newest entries a link's page has.
const entriesOnALink = 5

// record has the activity log note what a session does.
func (s *console) record(c *gin.Context) { s.routes.Recording(c, visitOf(c).session().Grant) }

// listActivity shows the server's log outside an app.
func (s *console) listActivity(v visit) error {
	entries, next, err := s.Activity.List(v.Context, v.page.App, pageSize)
	if err != nil {
		return err
	}
	names, err := s.batchNames(v, entries)
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "activity", web.Activity{Entries: entries, Next: next, BatchNames: names})
}

func (s *console) batchNames(v visit, entries []activity.Entry) (map[string]string, error) {
	names := make(map[string]string)
	for _, entry := range entries {
		if entry.Action.Subject() != "batch" || names[entry.Object] != "" {
			continue
		}
		b, err := s.Catalog.LoadBatch(v.ctx(), v.page.App, entry.Object)
		if problem.Is(err, problem.NotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		names[b.ID] = b.Name
	}
	return names, nil
}

func (s *console) activityOf(v visit, l *link.Link) (web.Activity, error) {
	entries, next, err := s.Activity.Log.List(v.ctx(), activity.Query{App: v.page.App, Link: l.Code, Limit: entriesOnALink})
	return web.Activity{Entries: entries, Next: next}, err
}

func (s *console) restoreLink(v visit) error {
	l, err := s.Activity.Restore(v.ctx(), v.page.App, v.Param("id"))
	if err != nil {
		return err
	}
	return v.finish(nil, v.linkPath(l), "link-restored")
}
