package results

import (
	"context"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/store"
)

// Gap says that a part of an answer may lack something, between two days.
type Gap struct {
	Part   Part   `json:"part"`
	Reason Reason `json:"reason"`
	From   string `json:"from"`
	To     string `json:"to"`
}

// Part is what a Gap is in. The names are part of the API.
type Part string

// The parts.
const (
	// InTotals means every figure of the answer.
	InTotals   Part = "totals"
	InPrevious Part = "previous"
	// InRows means the rows of a breakdown. What they lack is in the row of KindOther.
	InRows      Part = "rows"
	InCampaigns Part = "by_campaign"
	// InSplits means the figures by system and by browser.
	InSplits Part = "splits"
	// InHours means that the hours are left out.
	InHours Part = "hours"
)

// Reason is the cause of a Gap. The names are part of the API.
type Reason string

// The reasons.
const (
	DetailDropped     Reason = "detail_dropped"
	TooManyValues     Reason = "too_many_values"
	DailyLimit        Reason = "daily_limit"
	TooManyCurrencies Reason = "too_many_currencies"
)

// Gaps has at most one Gap for each part and reason.
type Gaps []Gap

// add notes a gap in a day or a month, as far as that is within a period.
func (g *Gaps) add(part Part, reason Reason, period Period, span string) {
	// A month sorts before its first day, and with "-99" after its last.
	from, to := period.From(), period.To()
	if span > to || span+"-99" < from {
		return
	}
	days := spanOf(span)
	g.join(Gap{part, reason, max(from, days.From()), min(to, days.To())})
}

func (g *Gaps) join(gap Gap) {
	for i, known := range *g {
		if known.Part == gap.Part && known.Reason == gap.Reason {
			(*g)[i].From, (*g)[i].To = min(known.From, gap.From), max(known.To, gap.To)
			return
		}
	}
	*g = append(*g, gap)
}

// In returns the gaps in some parts.
func (g Gaps) In(parts ...Part) Gaps {
	return slices.DeleteFunc(slices.Clone(g), func(gap Gap) bool { return !slices.Contains(parts, gap.Part) })
}

// Reasons lists each reason once, of the gaps that hold a day or, for "", of all.
func (g Gaps) Reasons(date string) []string {
	var reasons []string
	for _, gap := range g {
		if date == "" || gap.From <= date && date <= gap.To {
			reasons = append(reasons, string(gap.Reason))
		}
	}
	slices.Sort(reasons)
	return slices.Compact(reasons)
}

// omitted names the counters that something was left out of. A note of it is stored for the day and metric.
type omitted string

const (
	fromParams     omitted = "params"
	fromBatchLinks omitted = "batch-links"
	fromRows       omitted = "rows"
	fromLinks      omitted = "links"
	fromRevenue    omitted = "revenue"
)

// noteOmitted adds the gaps that some kinds of omission have left in a period, and returns their columns.
func (r reader) noteOmitted(ctx context.Context, part Part, period Period, kinds ...omitted) ([]column, error) {
	months := period.months()
	sets := make([]store.CounterSet, len(months))
	for i, month := range months {
		sets[i] = r.sets.month(month, omittedScope)
	}
	var columns []column
	err := r.each(ctx, sets, "", func(i int, name string, _ int64) {
		day, rest, _ := strings.Cut(name, " ")
		kind, metric, _ := strings.Cut(rest, " ")
		date := months[i] + "-" + day
		if !slices.Contains(kinds, omitted(kind)) || !period.Holds(date) {
			return
		}
		reason := DailyLimit
		if omitted(kind) == fromRevenue {
			reason = TooManyCurrencies
		}
		r.gaps.add(part, reason, period, date)
		columns = append(columns, column{date, Metric(metric)})
	})
	return columns, err
}

// noteDropped adds the gap of a period's days whose detail has been dropped.
func (r reader) noteDropped(part Part, period Period) {
	if r.dropped(period.From()) {
		r.gaps.join(Gap{part, DetailDropped, period.From(), min(period.To(), r.droppedTo)})
	}
}

// noteOverflows adds the gaps of the columns in which a dimension has run out of room, and returns those columns.
func (r reader) noteOverflows(ctx context.Context, part Part, period Period, by Dimension, columns []column) ([]column, error) {
	overflowed, err := r.store.Overflowed(ctx, r.setsBy(by, columns))
	if err != nil {
		return nil, err
	}
	var full []column
	for i, c := range columns {
		if overflowed[i] {
			r.gaps.add(part, TooManyValues, period, c.span)
			full = append(full, c)
		}
	}
	return full, nil
}

// noteRowGaps adds all the gaps of a dimension. It returns the columns that something was omitted from, and those that are full.
func (r reader) noteRowGaps(ctx context.Context, part Part, period Period, by Dimension, columns []column) (lacking, full []column, err error) {
	r.noteDropped(part, period)
	// A breakdown by a parameter needs the organic row too, which is omitted with the other rows.
	kinds := []omitted{fromRows}
	if _, isParam := by.Param(); isParam {
		kinds = append(kinds, fromParams)
	}
	lacking, err = r.noteOmitted(ctx, part, period, kinds...)
	if err != nil {
		return nil, nil, err
	}
	full, err = r.noteOverflows(ctx, part, period, by, columns)
	return lacking, full, err
}

// apart returns a reader that keeps the gaps it finds to itself.
func (r reader) apart() reader {
	r.gaps = new(Gaps)
	return r
}
