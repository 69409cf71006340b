package reportpage

import "github.com/deferlink/deferlink/internal/results"

// unknown stands in for a zero that may not be true.
const unknown = "–"

type cell struct {
	Figure results.Metric
	Text   string
	Zero   bool
}

// Incomplete reports whether the figures of a day, or with "" the totals, may lack something.
func (d drawing) Incomplete(date string) bool {
	return d.View.Unreported || len(d.View.Gaps.Reasons(date)) > 0
}

// Cells writes the amounts of a day, or with "" the totals.
func (d drawing) Cells(date string, amounts []int64) []cell {
	cells := make([]cell, len(amounts))
	incomplete := d.Incomplete(date)
	for i, amount := range amounts {
		cells[i] = cell{d.View.Figures[i], d.View.Figures[i].Text(amount), amount == 0}
		if amount == 0 && incomplete {
			cells[i].Text = unknown
		}
	}
	return cells
}
