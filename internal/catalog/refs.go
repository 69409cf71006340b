package catalog

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

var (
	// phoneNumber is what is left of a phone number once its separators are gone.
	phoneNumber = regexp.MustCompile(`^(\+|00)?\d{7,15}$`)
	// chineseMobile finds such a number's own 11 digits, with or without its country's.
	chineseMobile   = regexp.MustCompile(`^(?:86)?(1[3-9]\d{9})$`)
	phoneSeparators = strings.NewReplacer(" ", "", "\u00a0", "", "-", "", "(", "", ")", "")
)

// ClearRef takes a reference, such as a phone number, out of every batch of an app, and returns how many rows had it. The links keep working.
func (c *Catalog) ClearRef(ctx context.Context, app *link.App, ref string) (cleared int, _ error) {
	ctx = context.WithoutCancel(ctx)
	if err := link.NormalizeRef(&ref); err != nil {
		return 0, err
	}
	if ref == "" {
		return 0, problem.Invalid("ref", "must not be empty").Named("empty_id")
	}
	batches, err := c.Batches(ctx, app)
	if err != nil {
		return 0, err
	}
	for _, b := range batches {
		// Total also covers the parts that an unfinished upload has written ahead of its links.
		counts := make([]int, (b.Total+store.RowsPerPart-1)/store.RowsPerPart)
		err := parallel.Each(ctx, len(counts), func(ctx context.Context, part int) (err error) {
			counts[part], err = c.clearRefIn(ctx, b, part, comparableRef(ref))
			return err
		})
		if err != nil {
			return 0, err
		}
		for _, count := range counts {
			cleared += count
		}
	}
	activity.Record(ctx, app, activity.Change{Action: activity.RefErased, After: map[string]int{"rows": cleared}})
	return cleared, nil
}

func (c *Catalog) clearRefIn(ctx context.Context, b *link.Batch, part int, wanted string) (cleared int, _ error) {
	has := func(row store.BatchRow) bool { return row.Ref != "" && comparableRef(row.Ref) == wanted }
	rows, err := c.BatchRows(ctx, b, part)
	if err != nil || !slices.ContainsFunc(rows, has) {
		return 0, err
	}
	err = indexPart(b, part).Edit(ctx, c.store, func(stored *[]store.BatchRow) (*[]store.BatchRow, error) {
		cleared = 0
		if stored == nil {
			return nil, nil // The batch has been deleted meanwhile.
		}
		for i, row := range *stored {
			if has(row) {
				(*stored)[i].Ref = ""
				cleared++
			}
		}
		return stored, nil
	})
	return cleared, err
}

// comparableRef is the same for the ways in which lists write one phone number or one e-mail address. Any other reference must be equal.
func comparableRef(ref string) string {
	if strings.Contains(ref, "@") {
		return strings.ToLower(ref)
	}
	number := phoneSeparators.Replace(width.Fold.String(ref))
	if !phoneNumber.MatchString(number) {
		return ref
	}
	international := strings.TrimPrefix(strings.TrimPrefix(number, "00"), "+")
	if own := chineseMobile.FindStringSubmatch(international); own != nil {
		return own[1]
	}
	return strings.TrimPrefix(number, "+")
}
