package console

import (
	"net/http"
	"slices"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/plan"
	"github.com/deferlink/deferlink/internal/results"
	web "github.com/deferlink/deferlink/web/console"
)

func (s *console) storedLink(v visit) (*link.Link, error) {
	return s.Catalog.LoadLink(v.ctx(), v.page.App, v.Param("code"))
}

func (s *console) recentCounts(v visit, links ...*link.Link) ([]results.Counts, error) {
	return s.Reports.Results.LinkTotals(v.ctx(), v.page.App, results.LastDays(v.page.App, v.page.Now, results.DefaultDays), links)
}

func (v visit) linkPath(l *link.Link) string { return v.page.Base() + "/links/" + l.Code }

func (s *console) listLinks(v visit) (err error) {
	var view web.Links
	search := catalog.LinkSearch{App: v.page.App, Text: v.Query("q"), Batch: v.Query("batch"), Cursor: v.Query("cursor"), Limit: pageSize}
	if search.Batch == "" && search.Text == "" {
		search.Batch = catalog.NoBatch
	}
	if view.Links, view.Next, err = s.Catalog.Links(v.ctx(), search); err != nil {
		return err
	}
	if view.Counts, err = s.recentCounts(v, view.Links...); err != nil {
		return err
	}
	return v.show(http.StatusOK, "links", view)
}

func (s *console) showLink(v visit) error {
	l, err := s.storedLink(v)
	if err != nil {
		return err
	}
	counts, err := s.recentCounts(v, l)
	if err != nil {
		return err
	}
	var shares web.Shares
	if l.Share == nil && (l.WasTemplate || l.Sharing.Enabled) {
		shares.Ranking, shares.Top, err = s.Reports.MostShared(v.ctx(), v.page.App, l, pageSize)
		if err != nil {
			return err
		}
	}
	history, err := s.activityOf(v, l)
	if err != nil {
		return err
	}
	os := fingerprint.OS(v.Query("os"))
	if !slices.Contains(plan.Systems(), os) {
		os = fingerprint.Android
	}
	return v.show(http.StatusOK, "link", web.Link{Link: l, Counts: counts[0], OS: string(os), Previews: s.previews(v, l, os), Shares: shares, Activity: history})
}

// absentBrowsers have a rule on a system, for the sake of completeness, but do not run on it.
var absentBrowsers = map[fingerprint.OS][]fingerprint.Environment{
	fingerprint.Android: {fingerprint.Safari},
	fingerprint.IOS:     {fingerprint.Samsung, fingerprint.Xiaomi, fingerprint.Huawei, fingerprint.Honor, fingerprint.Vivo, fingerprint.OPPO},
	fingerprint.Harmony: {fingerprint.Safari, fingerprint.Samsung, fingerprint.Xiaomi, fingerprint.Honor, fingerprint.Vivo, fingerprint.OPPO},
}

func (s *console) previews(v visit, l *link.Link, os fingerprint.OS) (previews []web.Preview) {
	for _, environment := range fingerprint.Environments() {
		rule, known := s.Rules.Rule(environment, os)
		if !known || slices.Contains(absentBrowsers[os], environment) {
			continue
		}
		agent := fingerprint.Agent{OS: os, Environment: environment}
		planned := s.Rules.Plan(plan.Visit{Agent: agent, App: v.page.App, Link: l, Params: l.FixedParams(), Hosts: s.Hosts.At(v.page.Hosts.Origin(l)), Gone: !v.page.App.Over(l).Live(v.page.Now)})
		previews = append(previews, web.Preview{Plan: planned, Evidence: rule.Evidence})
	}
	return previews
}

// formLink returns the link that a form is about, or nil for a new one.
func (s *console) formLink(v visit) (*link.Link, error) {
	if v.Param("code") == "" {
		return nil, nil
	}
	l, err := s.storedLink(v)
	if err == nil && l.Share != nil {
		return nil, errNoPage // A share has no fields of its own to edit.
	}
	return l, err
}

func (s *console) linkForm(v visit) (err error) {
	var view web.LinkForm
	if view.Link, err = s.formLink(v); err != nil {
		return err
	}
	if view.Link != nil {
		view.Values = linkValues(view.Link, v.page.App.Zone())
	}
	return v.show(http.StatusOK, "link-form", view)
}

func (s *console) saveLink(v visit) error {
	stored, err := s.formLink(v)
	if err != nil {
		return err
	}
	l, notice, sent, zone := new(link.Link), "link-created", v.Request.PostForm, v.page.App.Zone()
	if stored != nil {
		notice = "saved"
		l, err = s.Catalog.EditLink(v.ctx(), v.page.App, stored.Code, func(l *link.Link) (*link.Link, error) {
			if err := v.rebase(sent, linkValues(l, zone)); err != nil {
				return nil, err
			}
			return l, readLink(v, l, zone)
		})
	} else if err = readLink(v, l, zone); err == nil {
		err = s.Catalog.CreateLink(v.ctx(), v.page.App, l)
	}
	if err != nil {
		status, form := v.refused(err)
		return v.show(status, "link-form", web.LinkForm{Form: form, Link: stored})
	}
	if stored == nil && !l.Live(v.page.Now) {
		notice = "" // The link's page warns of it.
	}
	return v.finish(nil, v.linkPath(l), notice)
}

func (s *console) setDisabled(disabled bool, notice string) func(visit) error {
	return func(v visit) error {
		l, err := s.Catalog.EditLink(v.ctx(), v.page.App, v.Param("code"), func(l *link.Link) (*link.Link, error) {
			l.Disabled, l.PausedByBatch = disabled, false
			return l, nil
		})
		if err != nil {
			return err
		}
		if v.input("from") == "template" && l.Share != nil {
			return v.finish(nil, v.page.Base()+"/links/"+l.Share.Template, "share-"+notice)
		}
		return v.finish(nil, v.linkPath(l), notice)
	}
}

func (s *console) deleteLink(v visit) error {
	return v.finish(s.Catalog.DeleteLink(v.ctx(), v.page.App, v.Param("code")), v.page.Base()+"/links", "link-deleted")
}
