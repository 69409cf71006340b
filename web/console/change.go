package console

import (
	"math"

	"github.com/deferlink/deferlink/internal/results"
)

// Change is how a figure differs from that of the period before.
type Change struct {
	// Direction is "up", "down" or "same".
	Direction string
	Text      string
	// Before is the earlier figure.
	Before string
}

// Change returns nil if the results are not compared, or if the figure is zero in both periods.
func (p *Page) Change(r Results, figure results.Metric) *Change {
	if r.Previous == nil {
		return nil
	}
	now, before := r.Totals.Of(figure), r.Previous.Of(figure)
	if now == 0 && before == 0 {
		return nil
	}
	change := &Change{Direction: "up", Before: figure.Text(before)}
	sign := "+"
	if now < before {
		change.Direction, sign = "down", "−"
	}
	switch {
	case now == before:
		change.Direction, change.Text = "same", p.Language.T("no change")
	case before <= 0:
		// There is no percentage of nothing, nor of a period with more refunds than sales.
		change.Text = p.Language.T("was %s", change.Before)
	default:
		change.Text = sign + percent(math.Abs(ratio(now-before, before)))
	}
	return change
}

// EarlierRetention returns the rate of a day of retention in the period before, or "" if that has none.
func (r Results) EarlierRetention(figure results.Metric) string {
	if r.Previous == nil {
		return ""
	}
	for _, earlier := range retentionOf(*r.Previous, r.PreviousTooYoung) {
		if earlier.Metric == figure && earlier.Due > 0 {
			return percent(earlier.Rate())
		}
	}
	return ""
}

// Unfinished reports whether the period has a day that is not over, which makes it look weaker than the one before.
func (p *Page) Unfinished(r Results) bool { return r.To >= results.MomentOf(p.App, p.Now).Day }
