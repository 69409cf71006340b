package results

import (
	"context"
	"slices"

	"github.com/deferlink/deferlink/internal/link"
)

// RowQuery asks for some figures of one link, or else of one batch, or else of one row of a breakdown.
type RowQuery struct {
	App    *link.App
	Link   *link.Link
	Batch  *link.Batch
	Row    Row
	Period Period
	// Figures come from ParseFigure.
	Figures []Metric
}

// RowReport is the answer to a RowQuery. A figure that was not asked for may be missing from it.
type RowReport struct {
	Totals Figures
	// Days has only the days on which something was counted.
	Days map[string]Figures
	Gaps Gaps
}

// RowReport reads one row by day. Unlike Report, it avoids reading the counters of other rows; see lookup.go.
func (r *Results) RowReport(ctx context.Context, q RowQuery) (*RowReport, error) {
	read, err := r.reader(ctx, q.App)
	if err != nil {
		return nil, err
	}
	counters, err := q.counters(ctx, read)
	if err != nil {
		return nil, err
	}
	report := &RowReport{Totals: newFigures(), Days: make(map[string]Figures), Gaps: read.gaps.In(InTotals)}
	for _, c := range within(q.Period, counters) {
		report.Totals.add(c.metric, c.amount)
		groups[string](report.Days).add(c.date, c.metric, c.amount)
	}
	return report, nil
}

func (q RowQuery) counters(ctx context.Context, read reader) ([]counter, error) {
	if q.Link != nil || q.Batch != nil {
		return Query{App: q.App, Link: q.Link, Batch: q.Batch, Period: q.Period}.counters(ctx, read)
	}
	ofApp, err := read.dayTotals(ctx, q.Period)
	if err != nil {
		return nil, err
	}
	columns := slices.DeleteFunc(read.dayColumns(within(q.Period, ofApp)), func(c column) bool {
		return !slices.ContainsFunc(q.Figures, c.metric.feeds)
	})
	if _, err := read.noteOmitted(ctx, InTotals, q.Period, fromRevenue); err != nil {
		return nil, err
	}
	if _, _, err := read.noteRowGaps(ctx, InTotals, q.Period, q.Row.By, columns); err != nil {
		return nil, err
	}
	sums := make(map[column]int64)
	err = read.lookUpCells(ctx, q.Row, q.Period, columns, func(c cell) { sums[columns[c.column]] += c.amount })
	return countersOf(sums), err
}
