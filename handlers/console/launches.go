package console

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	web "github.com/deferlink/deferlink/web/console"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

func (s *console) listLaunches(v visit) error {
	filter, err := s.Attribution.ParseFilter(v.ctx(), v.page.App, v.Request.URL.Query())
	if err != nil {
		return err
	}
	found, err := s.Attribution.FindInstalls(v.ctx(), v.page.App, filter, store.FeedQuery{Cursor: v.Query("cursor"), NewestFirst: true, Limit: pageSize})
	if err != nil {
		return err
	}
	if !found.More {
		found.Next = ""
	}
	return v.show(http.StatusOK, "launches", web.Launches{Installs: found.Installs, Next: found.Next})
}

func (s *console) showLaunch(v visit) error {
	install, err := s.Attribution.Install(v.ctx(), v.page.App, strings.TrimSpace(v.Query("id")))
	if err != nil {
		return err
	}
	view := web.Launch{Install: install}
	if refused := install.RefusedClick; refused != nil && refused.Cause == attribution.ClickClaimed {
		view.Holder, err = s.Attribution.FindHolder(v.ctx(), v.page.App, refused)
		if err != nil {
			return err
		}
	}
	return v.show(http.StatusOK, "launch", view)
}

// resetLaunch returns to the trial that offered the reset, if one did.
func (s *console) resetLaunch(v visit) error {
	back := "/launches"
	if id := v.Query("trial"); id != "" {
		back = "/trials/" + url.PathEscape(id)
	}
	return v.finish(s.Attribution.ResetInstall(v.ctx(), v.page.App, v.Query("id")), v.page.Base()+back, "reset")
}

func forgetByID(forget func(ctx context.Context, app *link.App, id string) error, notice string) func(visit) error {
	return func(v visit) error {
		return v.finish(forget(v.ctx(), v.page.App, v.Query("id")), v.page.Base()+"/launches", notice)
	}
}

// find takes the id of a user or of an install, since support seldom knows which it has been given.
func (s *console) find(v visit) error {
	id := strings.TrimSpace(v.Query("id"))
	query := "?id=" + url.QueryEscape(id)
	_, userErr := s.Attribution.User(v.ctx(), v.page.App, id)
	if userErr == nil {
		return v.finish(nil, v.page.Base()+"/user"+query, "")
	}
	_, err := s.Attribution.Install(v.ctx(), v.page.App, id)
	if !problem.Is(err, problem.NotFound) {
		return v.finish(err, v.page.Base()+"/launch"+query, "")
	}
	if !problem.Is(userErr, problem.NotFound) {
		return userErr
	}
	return v.show(http.StatusNotFound, "user", (*attribution.User)(nil))
}

func (s *console) showUser(v visit) error {
	user, err := s.Attribution.User(v.ctx(), v.page.App, v.Query("id"))
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "user", user)
}
