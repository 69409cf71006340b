package results

import (
	"context"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// A row's counters are named KEY|CAMPAIGN. Redis can find them by their start only by scanning the whole set, and neither
// store can find a key in any letter case. So this file lists every name that they could have, and asks for those.

// maxGuessedNames bounds that list. Beyond it, the sets are scanned after all.
const maxGuessedNames = 2048

// lookUpCells is cells for one row and the columns of some days, at a cost that does not depend on the other rows.
func (r reader) lookUpCells(ctx context.Context, of Row, period Period, days []column, visit func(cell)) error {
	months := make([]column, len(days))
	for i, day := range days {
		months[i] = r.widest(day)
	}
	months = distinct(months)
	guesses, err := r.guessNames(ctx, of, period, months)
	if err != nil {
		return err
	}
	if guesses == nil {
		return r.cells(ctx, of, days, visit)
	}
	// The months' few sets tell which guesses are right, so that the days' many are asked only for those.
	names := make(map[string]bool)
	err = r.store.EachNamedCount(ctx, r.setsBy(of.By, months), guesses, func(_ int, name string, _ int64) { names[name] = true })
	if err != nil {
		return err
	}
	return r.store.EachNamedCount(ctx, r.setsBy(of.By, days), slices.Collect(maps.Keys(names)), func(i int, name string, amount int64) {
		key, campaign, _ := strings.Cut(name, keyEnd)
		visit(cell{i, key, campaign, amount})
	})
}

// guessNames returns every name that a row's counters could have in some months, or nil if they cannot be listed.
func (r reader) guessNames(ctx context.Context, of Row, period Period, months []column) ([]string, error) {
	keys := of.spellings()
	if keys == nil {
		return nil, nil
	}
	// A month's set that is full lacks names that its days have.
	full, err := r.store.Overflowed(ctx, r.setsBy(of.By, months))
	if err != nil || slices.Contains(full, true) {
		return nil, err
	}
	var names []string
	if of.By == ByCampaign {
		for _, key := range keys {
			names = append(names, key+keyEnd+key)
		}
		return names, nil
	}
	campaigns, err := r.campaignNames(ctx, period, months, maxGuessedNames/len(keys))
	if err != nil {
		return nil, err
	}
	for _, campaign := range campaigns {
		for _, key := range keys {
			names = append(names, key+keyEnd+campaign)
		}
	}
	return names, nil
}

// campaignNames returns "" and the campaigns of some months, or nil if they are more than a limit or not all known.
func (r reader) campaignNames(ctx context.Context, period Period, months []column, limit int) ([]string, error) {
	// A parameter's value can be counted although its campaign's row is not.
	lacking, full, err := r.apart().noteRowGaps(ctx, InRows, period, ByCampaign, months)
	if err != nil || len(lacking) > 0 || len(full) > 0 {
		return nil, err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	names := map[string]bool{"": true}
	err = r.cells(ctx, Row{By: ByCampaign}, months, func(c cell) {
		names[c.key] = true
		if len(names) > limit {
			stop()
		}
	})
	if len(names) > limit {
		return nil, nil
	}
	return slices.Collect(maps.Keys(names)), err
}

// spellings returns every key that belongs to the row, or nil if there are more than maxGuessedNames.
func (r Row) spellings() []string {
	if !r.By.IgnoresCase() {
		return []string{r.Key}
	}
	keys := []string{""}
	for _, lower := range r.By.Fold(r.Key) {
		var longer []string
		for _, letter := range casesOf(lower) {
			for _, key := range keys {
				longer = append(longer, key+string(letter))
			}
		}
		if len(longer) > maxGuessedNames {
			return nil
		}
		keys = longer
	}
	return keys
}

// casesOf returns the characters whose lower case is a given one.
func casesOf(lower rune) []rune {
	cases := []rune{lower}
	for other := unicode.SimpleFold(lower); other != lower; other = unicode.SimpleFold(other) {
		if unicode.ToLower(other) == lower {
			cases = append(cases, other)
		}
	}
	if lower == 'i' {
		cases = append(cases, 'İ') // It is the only capital that SimpleFold does not lead to.
	}
	return cases
}
