package console

import (
	"cmp"
	"errors"
	"maps"
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/qr"
	"github.com/deferlink/deferlink/internal/trial"
	"github.com/deferlink/deferlink/store"
	web "github.com/deferlink/deferlink/web/console"
)

// maxStrays is how many unmatched first launches a trial offers as perhaps its own.
const maxStrays = 3

func (s *console) trials() handlers.Trials {
	return handlers.Trials{Trials: s.Attribution.Trials, Catalog: s.Catalog, Hosts: s.Hosts}
}

func (s *console) mountTrials(group *gin.RouterGroup) {
	group.GET("", step(requireWriter), s.inTurn("/links"), step(s.chooseTrial))
	group.POST("", step(func(v visit) error { return v.goToTrial(s.trials().Start(v.ctx(), v.page.App, v.input("link"))) }))
	group.GET("/:id", step(s.showTrial("trial")))
	group.GET("/:id/steps", step(s.showTrial("trial-steps")))
	group.GET("/:id/qr.svg", step(s.trialCode))
	group.POST("/:id/reset", step(func(v visit) error {
		next, err := s.trials().Reset(v.ctx(), v.page.App, v.Param("id"))
		if errors.Is(err, trial.ErrOver) { // The page was left open overnight.
			next, err = s.trials().Start(v.ctx(), v.page.App, v.input("link"))
		}
		return v.goToTrial(next, err)
	}))
}

func (v visit) goToTrial(started *handlers.ShownTrial, err error) error {
	if err != nil {
		return err
	}
	return v.finish(nil, v.page.Base()+"/trials/"+started.ID, "")
}

func (s *console) chooseTrial(v visit) error {
	links, next, err := s.Catalog.Links(v.ctx(), catalog.LinkSearch{App: v.page.App, Text: v.Query("q"), Cursor: v.Query("cursor"), Limit: pageSize})
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "trials", web.TrialLinks{Links: links, Next: next})
}

func (s *console) showTrial(screen string) func(visit) error {
	return func(v visit) error {
		shown, err := s.trials().Get(v.ctx(), v.page.App, v.Param("id"))
		if err != nil {
			return err
		}
		view := web.Trial{Trial: shown.Trial, URL: shown.URL, Text: shown.Report}
		view.Counted, err = s.countedLaunches(v, view.Launches())
		if err != nil {
			return err
		}
		view.Strays, err = s.strayLaunches(v, view)
		if err != nil {
			return err
		}
		return v.show(http.StatusOK, screen, view)
	}
}

// countedLaunches returns, by id, those of the launches that are stored as installs, each with its events.
func (s *console) countedLaunches(v visit, launches []*attribution.Install) (map[string]*attribution.Install, error) {
	counted := make(map[string]*attribution.Install)
	for _, launch := range launches {
		stored, err := s.Attribution.Install(v.ctx(), v.page.App, launch.InstallID)
		if problem.Is(err, problem.NotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		counted[launch.InstallID] = stored
	}
	return counted, nil
}

// strayLaunches returns the newest unmatched launches that may be the tester's, though no step has them.
func (s *console) strayLaunches(v visit, view web.Trial) ([]*attribution.Install, error) {
	from, until := view.CreatedAt, view.ExpiresAt
	if !view.Repeat {
		if len(view.Steps) == 0 {
			return nil, nil
		}
		from = view.Steps[0].At
	}
	for _, launch := range view.Launches() {
		if launch.Matched {
			until = launch.At
		}
	}
	launches, _, err := s.Attribution.Installs(v.ctx(), v.page.App, store.FeedQuery{NewestFirst: true, Limit: pageSize})
	if err != nil {
		return nil, err
	}
	launches = slices.DeleteFunc(launches, func(i *attribution.Install) bool {
		return i.Matched || i.At.Before(from) || i.At.After(until) || view.Counted[i.InstallID] != nil
	})
	launches = launches[:min(len(launches), maxStrays)]
	// The feed has no events, and the question before a reset counts them.
	withEvents, err := s.countedLaunches(v, launches)
	if err != nil {
		return nil, err
	}
	return slices.SortedFunc(maps.Values(withEvents), func(a, b *attribution.Install) int {
		return cmp.Or(b.At.Compare(a.At), cmp.Compare(a.InstallID, b.InstallID))
	}), nil
}

func (s *console) trialCode(v visit) error {
	shown, err := s.trials().Get(v.ctx(), v.page.App, v.Param("id"))
	if err != nil {
		return err
	}
	code, err := qr.Encode(shown.URL)
	if err == nil {
		v.Data(http.StatusOK, "image/svg+xml", code.SVG())
	}
	return err
}
