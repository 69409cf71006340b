package results

import (
	"context"
	"slices"
	"strings"
)

// People write one source as LinkedIn and as linkedin. Counters keep each spelling as it came, and are joined
// when they are read, so that this also holds for what earlier releases counted.

// IgnoresCase reports whether keys that differ only in letter case are one row. They are not
// for most parameters, since ids such as an inviter's may differ in nothing else.
func (d Dimension) IgnoresCase() bool {
	if name, isParam := d.Param(); isParam {
		return strings.HasPrefix(strings.ToLower(name), "utm_")
	}
	return d == BySource || d == ByMedium || d == ByCampaign
}

// Fold returns what all keys of one row have in common.
func (d Dimension) Fold(key string) string {
	if d.IgnoresCase() {
		return strings.ToLower(key)
	}
	return key
}

// Has reports whether a key of the row's dimension belongs to the row.
func (r Row) Has(key string) bool { return r.By.Fold(key) == r.By.Fold(r.Key) }

// inCampaign reports whether a campaign's name passes a filter, which is "" for all campaigns.
func inCampaign(filter, name string) bool {
	return filter == "" || Row{ByCampaign, filter}.Has(name)
}

// prefix starts the names of the row's counters. It is "" if they cannot be found by their start.
func (r Row) prefix() string {
	if r.Key == "" || r.By.IgnoresCase() {
		return ""
	}
	return r.Key + keyEnd
}

// campaignSpellings returns a campaign's name, and each other way that it was written in the months of some counters.
func (r reader) campaignSpellings(ctx context.Context, ofApp []counter, name string) ([]string, error) {
	columns := r.dayColumns(ofApp)
	for i, day := range columns {
		columns[i] = r.widest(day)
	}
	spellings := []string{name}
	err := r.cells(ctx, Row{ByCampaign, name}, distinct(columns), func(c cell) {
		if !slices.Contains(spellings, c.key) {
			spellings = append(spellings, strings.Clone(c.key))
		}
	})
	return spellings, err
}
