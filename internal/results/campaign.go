package results

import (
	"context"
	"maps"
	"slices"

	"github.com/deferlink/deferlink/store"
)

// campaign returns a campaign's counters for the months of a span, whether a link or a visitor gave
// its name, and in whichever letter case. It notes the gaps within a period, which is part of the span.
func (r reader) campaign(ctx context.Context, span, period Period, name string) ([]counter, error) {
	ofApp, err := r.dayTotals(ctx, span)
	if err != nil {
		return nil, err
	}
	spellings, err := r.campaignSpellings(ctx, ofApp, name)
	if err != nil {
		return nil, err
	}
	var counters []counter
	for _, spelling := range spellings {
		own, err := r.scopes(ctx, span, "", campaignScope(spelling))
		if err != nil {
			return nil, err
		}
		visitors, err := r.scopes(ctx, span, spelling+keyEnd, visitorCampaignsScope)
		if err != nil {
			return nil, err
		}
		counters = append(counters, own...)
		counters = append(counters, slices.DeleteFunc(visitors, func(c counter) bool { return r.dropped(c.date) })...)
	}
	r.noteDropped(InTotals, period)
	lacking, err := r.noteOmitted(ctx, InTotals, period, fromRows)
	if err != nil {
		return nil, err
	}
	unsplit, err := r.unsplit(ctx, period, name, ofApp, counters, lacking)
	return append(counters, unsplit...), err
}

// unsplit returns what a campaign's counters lack because the set of visitors' campaigns was full. The breakdown by campaign
// has it, since that has a set for each day and metric. It does not know systems and browsers, so these counters have no label.
func (r reader) unsplit(ctx context.Context, period Period, name string, ofApp, split []counter, lacking []column) ([]counter, error) {
	columns, err := r.columnsOfFullMonths(ctx, period, ofApp)
	if err != nil || len(columns) == 0 {
		return nil, err
	}
	full, err := r.noteOverflows(ctx, InTotals, period, ByCampaign, columns)
	if err != nil {
		return nil, err
	}
	missing := make(map[column]int64)
	err = r.cells(ctx, Row{ByCampaign, name}, columns, func(c cell) { missing[columns[c.column]] += c.amount })
	if err != nil {
		return nil, err
	}
	for _, c := range split {
		at := column{c.date, c.metric}
		if _, listed := missing[at]; listed {
			missing[at] -= c.amount
		}
	}
	// Where the breakdown lacks something itself, it may have less than the counters do.
	for _, at := range slices.Concat(lacking, full) {
		missing[at] = max(0, missing[at])
	}
	maps.DeleteFunc(missing, func(_ column, amount int64) bool { return amount == 0 })
	return countersOf(missing), nil
}

// columnsOfFullMonths returns a period's columns in the months whose set of visitors' campaigns has overflowed.
func (r reader) columnsOfFullMonths(ctx context.Context, period Period, ofApp []counter) ([]column, error) {
	months := period.months()
	sets := make([]store.CounterSet, len(months))
	for i, month := range months {
		sets[i] = r.sets.month(month, visitorCampaignsScope)
	}
	overflowed, err := r.store.Overflowed(ctx, sets)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(r.dayColumns(within(period, ofApp)), func(c column) bool {
		return !overflowed[slices.Index(months, c.month().span)]
	}), nil
}
