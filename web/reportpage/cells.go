package reportpage

import (
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/internal/money"
	"github.com/deferlink/deferlink/internal/results"
)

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
		cells[i] = cell{d.View.Figures[i], format(d.View.Figures[i], amount), amount == 0}
		if amount == 0 && incomplete {
			cells[i].Text = unknown
		}
	}
	return cells
}

// format writes money in major units, and groups digits in threes.
func format(figure results.Metric, amount int64) string {
	text := strconv.FormatInt(amount, 10)
	if currency := figure.Currency(); currency != "" {
		text = money.Major(amount, currency)
	}
	whole, _, _ := strings.Cut(text, ".")
	for at := len(whole) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}
