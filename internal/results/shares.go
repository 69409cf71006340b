package results

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

// A share counts to its template like any visit to that. Its own counts serve only to rank the
// template's shares. Strangers make those, so they are kept briefly and for a limited number.
const (
	// maxCountedShares is how many shares of a template each metric tells apart in a month.
	maxCountedShares = 20_000
	// sharesKeep lets the counts of a month's first day outlast the next month.
	sharesKeep = 63 * 24 * time.Hour

	// sharesMade and sharesRepeated count the requests that made a share, and those that found it. They
	// are apart, so that a flood of new shares leaves room for those that are shared again.
	sharesMade     Metric = "made"
	sharesRepeated Metric = "repeated"
)

// ofShares are the metrics that are counted for each share.
var ofShares = []Metric{sharesMade, sharesRepeated, Clicks, Opens, ExactInstalls, GuessedInstalls}

func (s appSets) shares(month, template string, metric Metric) store.CounterSet {
	return s.month(month, "shares/"+template+"/"+string(metric))
}

// ShareCounts are those of one share, or of all of a template's.
type ShareCounts struct {
	// Shared is how often an app or a backend has asked for the link.
	Shared   int64 `json:"shared"`
	Clicks   int64 `json:"clicks"`
	Opens    int64 `json:"opens"`
	Installs int64 `json:"installs"`
}

func (c *ShareCounts) add(metric Metric, amount int64) {
	switch metric {
	case sharesMade, sharesRepeated:
		c.Shared += amount
	case Clicks:
		c.Clicks += amount
	case Opens:
		c.Opens += amount
	default:
		c.Installs += amount
	}
}

// ShareRanking is what a template's shares have brought since the first day of last month.
type ShareRanking struct {
	From string
	// Made is how many shares are new since then.
	Made   int64
	Totals ShareCounts
	// Partial is set if there were too many shares to count each by itself. Made and Totals are whole even then.
	Partial bool
	// Codes has the most shared first, and ByCode their counts.
	Codes  []string
	ByCode map[string]ShareCounts
}

// CountShare counts a request that has been given a share.
func (r *Results) CountShare(app *link.App, share *link.Link, made bool, at time.Time) {
	credit := Credit{Moment: MomentOf(app, at), Code: share.CountedCode(), LinkBirth: BirthOf(share), Share: share.Code}
	a := adder{sets: setsOf(app), Credit: &credit, metric: sharesRepeated, amount: 1}
	if made {
		a.metric = sharesMade
	}
	a.addOwn()
	r.counts.Add(a.additions...)
}

// RankShares returns the ranking of a template's shares.
func (r *Results) RankShares(ctx context.Context, app *link.App, template *link.Link, now time.Time) (*ShareRanking, error) {
	read, err := r.reader(ctx, app)
	if err != nil {
		return nil, err
	}
	today := LastDays(app, now, 1).to
	period := Period{from: time.Date(today.Year(), today.Month()-1, 1, 0, 0, 0, 0, time.UTC), to: today}
	var sets []store.CounterSet
	for _, month := range period.months() {
		for _, metric := range ofShares {
			sets = append(sets, read.sets.shares(month, linkKey(template.Code, BirthOf(template)), metric))
		}
	}
	ranking := &ShareRanking{From: period.From(), ByCode: make(map[string]ShareCounts)}
	err = read.each(ctx, sets, "", func(set int, code string, amount int64) {
		ranking.add(code, ofShares[set%len(ofShares)], amount)
	})
	if err != nil {
		return nil, err
	}
	ranking.Codes = slices.SortedFunc(maps.Keys(ranking.ByCode), func(a, b string) int {
		x, y := ranking.ByCode[a], ranking.ByCode[b]
		return cmp.Or(cmp.Compare(y.Shared, x.Shared), cmp.Compare(y.Installs, x.Installs), cmp.Compare(y.Clicks, x.Clicks), strings.Compare(a, b))
	})
	return ranking, nil
}

func (r *ShareRanking) add(code string, metric Metric, amount int64) {
	r.Totals.add(metric, amount)
	if metric == sharesMade {
		r.Made += amount
	}
	if code == store.Overflow {
		r.Partial = true
		return
	}
	counts := r.ByCode[code]
	counts.add(metric, amount)
	r.ByCode[strings.Clone(code)] = counts
}

// RefuseShare returns the problem of asking for the results of a share, or nil for another link. They would all read zero.
func RefuseShare(l *link.Link) error {
	if l.Share == nil {
		return nil
	}
	return problem.Invalid("link", "is a share, whose results are counted under its template, %s", l.Share.Template).Named("is_share")
}
