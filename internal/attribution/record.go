package attribution

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

// record is an install as it is stored. Its counts are written with it and follow from it alone, so they can be taken back.
type record struct {
	Install
	// Counted is nil in a record of format 1.
	Counted *counted `json:"counted,omitempty"`
}

// counted is where an install was counted, as far as its answer does not already say. With it, the counts can be taken back exactly.
type counted struct {
	results.Moment
	countedLink
	// Omitted is the detail that the app's allowance had no room for.
	Omitted results.Omission `json:"omitted,omitempty"`
	// EventsOmitted is the least that is omitted of an install's unverified events. It is set
	// if the allowance had no room for them when a late match moved them to its link.
	EventsOmitted results.Omission `json:"events_omitted,omitempty"`
}

// countedLink is the part of counted that comes from a link.
type countedLink struct {
	LinkBirth       string `json:"link_birth,omitempty"`
	Batch           string `json:"batch,omitempty"`
	BatchRow        int    `json:"batch_row,omitempty"`
	VisitorCampaign bool   `json:"visitor_campaign,omitempty"`
	// Params names those that the app reported by.
	Params []string `json:"params,omitempty"`
}

// countedLinkOf takes a match that has just been made.
func countedLinkOf(app *link.App, m *Match) countedLink {
	return countedLink{
		LinkBirth: results.BirthOf(m.target), Batch: m.target.Batch, BatchRow: m.target.BatchRow,
		VisitorCampaign: m.Campaign.Name != m.target.Campaign.Name, Params: app.ReportParams,
	}
}

// credit returns a credit that lacks only its times, its system and its browser.
func (c countedLink) credit(code string, campaign link.Campaign, params map[string]string) results.Credit {
	credit := results.Credit{Code: code, LinkBirth: c.LinkBirth, Batch: c.Batch, BatchRow: c.BatchRow, Campaign: campaign, VisitorCampaign: c.VisitorCampaign}
	for i, name := range c.Params {
		credit.Params[i] = results.Row{By: results.ByParam(name), Key: params[name]}
	}
	return credit
}

// newRecord returns an install's record and the additions that count it. The events are those that it takes over from an earlier answer.
func (s *Service) newRecord(app *link.App, install Install, events []store.Event) (*record, []store.Addition) {
	r := &record{install, &counted{Moment: results.MomentOf(app, install.At)}}
	if install.Matched {
		r.Counted.countedLink = countedLinkOf(app, install.Match)
	}
	if len(events) > 0 {
		s.results.Admit(app, results.UnverifiedEvents, func(omitted results.Omission) []store.Addition {
			r.Counted.EventsOmitted = omitted
			// A damaged event is reported by the caller, which reads them again to move them.
			moved, _ := r.eventAdditions(app, events, 1)
			return netOf(moved)
		})
	}
	return r, s.results.Admit(app, results.Launches, func(omitted results.Omission) []store.Addition {
		r.Counted.Omitted = omitted
		return r.additions(app, *r.Counted, 1)
	})
}

func decodeRecord(data json.RawMessage, err error) (*record, error) {
	return store.Decode[record](data, err)
}

// countedAt returns where a record was counted.
func (s *Service) countedAt(ctx context.Context, app *link.App, r *record) (counted, error) {
	if r.Counted == nil {
		return s.format1CountedAt(ctx, app, r)
	}
	return *r.Counted, nil
}

func (r *record) metrics() []results.Metric {
	kind := results.GuessedInstalls
	switch {
	case r.Flags.Has(ExistingUser):
		return []results.Metric{results.ExistingUsers}
	case !r.Matched:
		kind = results.OrganicInstalls
	case r.Exact:
		kind = results.ExactInstalls
	}
	if len(r.Flags) > 0 {
		return []results.Metric{kind, results.FlaggedInstalls}
	}
	return []results.Metric{kind}
}

func (r *record) credit(at counted) results.Credit {
	if !r.Matched {
		return results.Credit{Moment: at.Moment, OS: r.OS, Environment: results.NoEnvironment, Omitted: at.Omitted}
	}
	credit := at.credit(r.Link, r.Campaign, r.Destination.Params)
	credit.Moment, credit.At, credit.Share = at.Moment, r.At, r.Share
	credit.OS, credit.Environment, credit.Omitted = r.OS, r.Environment, at.Omitted
	return credit
}

// additions count the install, or with -1 take it back.
func (r *record) additions(app *link.App, at counted, sign int64) (additions []store.Addition) {
	for _, metric := range r.metrics() {
		additions = append(additions, r.credit(at).Additions(app, metric, sign)...)
	}
	return additions
}

// takeBack undoes what an install and its events have added to the results.
func (s *Service) takeBack(ctx context.Context, app *link.App, r *record, events []store.Event) ([]store.Addition, error) {
	additions, err := r.eventAdditions(app, events, -1)
	if err != nil {
		return nil, err
	}
	if r.Counted != nil {
		return append(additions, r.additions(app, *r.Counted, -1)...), nil
	}
	own, err := s.takeBackFormat1(ctx, app, r)
	return append(additions, own...), err
}

// netOf joins the additions to each counter, so that an install with thousands of events makes a small write.
func netOf(lists ...[]store.Addition) (net []store.Addition) {
	sums := store.Sums{}
	for _, a := range slices.Concat(lists...) {
		sums.Add(a)
	}
	for set, counts := range sums {
		for counter, amount := range counts.Amounts {
			net = append(net, store.Addition{CounterSet: set, Keep: counts.Keep, Limit: counts.Limit, Counter: counter, Amount: amount})
		}
	}
	return net
}
