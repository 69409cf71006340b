package console

import (
	"github.com/deferlink/deferlink/internal/money"
	"github.com/deferlink/deferlink/internal/results"
)

// formatMoney writes minor units as major ones, with their digits grouped.
func formatMoney(amount int64, currency string) string {
	return results.GroupDigits(money.Major(amount, currency))
}

// retention is how many installs came back on a day, of those that have reached it.
type retention struct {
	Metric              results.Metric
	Day                 int
	Back, Due, Installs int64
}

func retentionOf(f results.Figures, young results.TooYoung) []retention {
	return []retention{
		{results.RetainedDay1, 1, f.Retained.Day1, f.Installs - young.Day1, f.Installs},
		{results.RetainedDay7, 7, f.Retained.Day7, f.Installs - young.Day7, f.Installs},
		{results.RetainedDay30, 30, f.Retained.Day30, f.Installs - young.Day30, f.Installs},
	}
}

// Rate is at most 1. A change of time zone can count an install as retained before its day has come.
func (r retention) Rate() float64 { return min(1, ratio(r.Back, r.Due)) }

// Waiting reports whether the day has come for none of the installs.
func (r retention) Waiting() bool { return r.Installs > 0 && r.Due <= 0 }
