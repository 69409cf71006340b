package results

import (
	"cmp"
	"context"
	"encoding/base64"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// BreakdownQuery asks for a row for each value of a dimension.
type BreakdownQuery struct {
	App    *link.App
	Period Period
	// Campaign, if set, leaves out all others.
	Campaign string
	By       Dimension
	// Sort is the figure that rows have the most of first.
	Sort Metric
}

// Kind marks a row that is no value of its dimension.
type Kind string

// The kinds. The first three come last in a breakdown, in this order, and make its rows add up to its totals.
const (
	// KindOther has what cannot be told apart. The breakdown's Gaps say why.
	KindOther Kind = "other"
	// KindNone has what came by a link, but without a value.
	KindNone Kind = "none"
	// KindOrganic has what came by no link.
	KindOrganic Kind = "organic"
	// KindDeleted is a link that is gone. Its code may be another's by now.
	KindDeleted Kind = "deleted"
	// KindBatch has all links of a batch. Its key is the batch's id.
	KindBatch Kind = "batch"
)

// lastRank puts a line after all keys. Its own key is then one of lastKinds.
const lastRank = math.MinInt64

var lastKinds = map[string]Kind{"0": KindOther, "1": KindNone, "2": KindOrganic}

// BreakdownRow is the figures of one key.
type BreakdownRow struct {
	Key  string `json:"key"`
	Kind Kind   `json:"kind,omitempty"`
	// Name is that of a batch, or its id if it has none. A deleted batch has no name.
	Name string `json:"name,omitempty"`
	Figures
	// LinkBirth is set in a breakdown by link. See BirthOf.
	LinkBirth string `json:"-"`
}

// Breakdown is all the rows of a query, in order.
type Breakdown struct {
	Totals Figures
	// Gaps say what the totals or the rows may lack.
	Gaps  Gaps
	table *table
	lines []*line
}

// ParseDimension reads what a breakdown is by.
func ParseDimension(text string) (Dimension, error) {
	by := Dimension(strings.TrimSpace(text))
	if name, isParam := by.Param(); isParam && name != "" && name == link.Label(name) {
		return by, nil
	}
	by = Dimension(strings.ToLower(string(by)))
	if slices.Contains([]Dimension{BySource, ByMedium, ByCampaign, ByLink}, by) {
		return by, nil
	}
	return "", problem.Invalid("by", "must be source, medium, campaign, link or param.NAME").Named("dimension")
}

// ParseSort reads the name of a figure. The default is clicks.
func ParseSort(text string) (Metric, error) {
	if metric := Metric(cmp.Or(strings.TrimSpace(text), string(Clicks))); metric.valid() {
		return metric, nil
	}
	return "", problem.Invalid("sort", "must name a figure, such as clicks, installs, events.register, revenue.CNY or retained.d7").Named("figure")
}

// Breakdown reads every key of a dimension, so its cost grows with them. The caller must Close it.
func (r *Results) Breakdown(ctx context.Context, q BreakdownQuery) (*Breakdown, error) {
	read, err := r.reader(ctx, q.App)
	if err != nil {
		return nil, err
	}
	ofApp, err := read.dayTotals(ctx, q.Period)
	if err != nil {
		return nil, err
	}
	totals := ofApp
	if q.Campaign != "" {
		totals, err = q.totals(ctx, read)
		if err != nil {
			return nil, err
		}
	}
	if _, err := read.noteOmitted(ctx, InTotals, q.Period, fromRevenue); err != nil {
		return nil, err
	}
	columns := read.fewestColumns(q.Period, ofApp)
	// A table that fills up keeps the keys that it met first, so a flood of clicks must be read last.
	slices.SortStableFunc(columns, func(a, b column) int { return cmp.Compare(q.readOrder(a.metric), q.readOrder(b.metric)) })

	t := read.newTable(q.By, columns)
	var b *Breakdown
	defer func() {
		if b == nil {
			t.close()
		}
	}()
	b, err = q.fill(ctx, read, t, columns, totals)
	return b, err
}

// fill reads the rows of some columns into a table, and adds those that make them sum to the totals.
func (q BreakdownQuery) fill(ctx context.Context, read reader, t *table, columns []column, totals []counter) (*Breakdown, error) {
	var organic line
	if q.Campaign == "" {
		err := read.cells(ctx, Row{By: withoutLink}, columns, func(c cell) { organic.add(t.metricOf[c.column], c.amount) })
		if err != nil {
			return nil, err
		}
	}
	// remainder ends up as the totals minus all rows.
	remainder := make(map[Metric]int64)
	err := read.cells(ctx, Row{By: q.By}, columns, func(c cell) {
		if inCampaign(q.Campaign, c.campaign) {
			t.add(ctx, c)
			remainder[columns[c.column].metric] -= c.amount
		}
	})
	if err != nil {
		return nil, err
	}
	// A parameter that the app has stopped reporting keeps its past.
	if name, isParam := q.By.Param(); isParam && t.lines == 0 && !slices.Contains(q.App.ReportParams, name) {
		return nil, problem.Invalid("by", "names %q, which is not among the app's report_params", name).Named("unreported")
	}
	for a := range organic.all {
		remainder[t.metrics[a.metric]] -= a.value
	}

	b := &Breakdown{Totals: newFigures(), table: t}
	for _, c := range within(q.Period, totals) {
		b.Totals.add(c.metric, c.amount)
		switch {
		case c.metric == OrganicInstalls:
			organic.add(t.index(c.metric), c.amount)
		case read.dropped(c.date):
			t.rest.add(t.index(c.metric), c.amount)
		default:
			remainder[c.metric] += c.amount
		}
	}
	unnamed, err := q.placeRemainder(ctx, read, t, columns, remainder)
	if err != nil {
		return nil, err
	}
	b.Gaps, b.lines = *read.gaps, t.sorted(q.Sort)
	for i, l := range []*line{&t.rest, unnamed, &organic} {
		l.key, l.rank = strconv.Itoa(i), lastRank
		if !l.empty() {
			b.lines = append(b.lines, l)
		}
	}
	return b, nil
}

// totals returns the counters of the query's campaign, or else of its app.
func (q BreakdownQuery) totals(ctx context.Context, read reader) ([]counter, error) {
	if q.Campaign == "" {
		return read.dayTotals(ctx, q.Period)
	}
	return read.campaign(ctx, q.Period, q.Period, q.Campaign)
}

func (q BreakdownQuery) readOrder(metric Metric) int {
	_, _, verified := metric.parts()
	switch {
	case verified:
		return 0
	case metric.partOf(Installs):
		return 1
	case metric.partOf(q.Sort):
		return 2
	}
	return 3
}

// placeRemainder notes the gaps of the rows, and returns the line of what had no value. That is the
// remainder, except for the metrics of which some rows lack something: their remainder goes to the table's rest.
func (q BreakdownQuery) placeRemainder(ctx context.Context, read reader, t *table, columns []column, remainder map[Metric]int64) (*line, error) {
	if t.full {
		read.gaps.join(Gap{InRows, TooManyValues, q.Period.From(), q.Period.To()})
	}
	lacking, full, err := read.noteRowGaps(ctx, InRows, q.Period, q.By, columns)
	if err != nil {
		return nil, err
	}
	if q.Campaign != "" {
		lacking = append(lacking, full...) // What overflowed does not say its campaign, so it was not read.
	}
	unclear := make(map[Metric]bool)
	for _, c := range lacking {
		unclear[c.metric] = true
	}
	dropExcess(remainder)
	var unnamed line
	for metric, amount := range remainder {
		if unclear[metric] {
			t.rest.add(t.index(metric), amount)
		} else {
			unnamed.add(t.index(metric), amount)
		}
	}
	return &unnamed, nil
}

// dropExcess removes from a remainder what is negative only because the rows have more than the totals. They are read later, so
// under traffic they can be ahead, and a campaign's totals can have gaps. Revenue can truly be negative, but only along with a refund's event.
func dropExcess(remainder map[Metric]int64) {
	// Each family of revenue is named like that of its events.
	withEvents := make(map[string]bool)
	for metric, amount := range remainder {
		family, _, _ := strings.Cut(string(metric), ".")
		if kind, isEvents := strings.CutSuffix(family, eventsFamily); isEvents && amount > 0 {
			withEvents[kind+revenueFamily] = true
		}
	}
	maps.DeleteFunc(remainder, func(metric Metric, amount int64) bool {
		family, _, _ := strings.Cut(string(metric), ".")
		return amount < 0 && !withEvents[family]
	})
}

// Page returns the rows after a cursor, and the cursor of the next page or "" after the last.
func (b *Breakdown) Page(cursor string, limit int) (rows []BreakdownRow, next string, _ error) {
	lines := b.lines
	if cursor != "" {
		text, err := base64.RawURLEncoding.DecodeString(cursor)
		rankText, key, _ := strings.Cut(string(text), " ")
		rank, rankErr := strconv.ParseInt(rankText, 10, 64)
		if err != nil || rankErr != nil {
			return nil, "", problem.Invalid("cursor", "is not a cursor of this list").Named("cursor")
		}
		start, found := slices.BinarySearchFunc(lines, &line{key: key, rank: rank}, compareLines)
		if found {
			start++
		}
		lines = lines[start:]
	}
	if len(lines) > limit {
		lines = lines[:limit]
		next = base64.RawURLEncoding.EncodeToString([]byte(strconv.FormatInt(lines[limit-1].rank, 10) + " " + lines[limit-1].key))
	}
	rows = make([]BreakdownRow, len(lines))
	for i, l := range lines {
		rows[i] = BreakdownRow{Key: l.key, Figures: b.table.figures(l)}
		if l.rank == lastRank {
			rows[i].Kind = lastKinds[l.key]
			rows[i].Key = "(" + string(rows[i].Kind) + ")"
		} else if b.table.by == ByLink {
			rows[i].Key, rows[i].LinkBirth, _ = strings.Cut(l.key, "/")
			if rows[i].LinkBirth == batchBirth {
				rows[i].Kind = KindBatch
			}
		}
	}
	return rows, next, nil
}

// Close gives up the rows, so that another large breakdown can be made. Call it before waiting for a client. It can be repeated.
func (b *Breakdown) Close() {
	b.lines = nil
	b.table.close()
}

// Names returns the events and currencies that any row may have.
func (b *Breakdown) Names() Names { return namesOf(b.table.metrics) }
