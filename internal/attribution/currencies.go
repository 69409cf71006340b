package attribution

import (
	"cmp"
	"context"
	"slices"

	"github.com/deferlink/deferlink/internal/money"
	"github.com/deferlink/deferlink/internal/state"
)

// maxUnknownCurrencies is how many codes outside ISO 4217 an app's unverified events may bring in a month.
// Each currency is a column of results, and three letters make 17,576 codes.
const maxUnknownCurrencies = 20

// admitCurrency reports whether results have room for the event's currency.
func (w *eventWriter) admitCurrency(ctx context.Context) (bool, error) {
	if w.event.Revenue == nil || w.event.Verified || money.Known(w.event.Revenue.Currency) {
		return true, nil
	}
	code := w.event.Revenue.Currency
	fits := func(codes []string) bool { return len(codes) < maxUnknownCurrencies && !slices.Contains(codes, code) }
	ofMonth := state.UnknownCurrencies.At(w.app.Space(), w.event.RecordedAt.Format("2006-01"))
	codes, err := ofMonth.GetOrZero(ctx, w.Store)
	if err != nil {
		return false, err
	}
	if !fits(codes) {
		return slices.Contains(codes, code), nil
	}
	err = ofMonth.Edit(ctx, w.Store, func(stored *[]string) (*[]string, error) {
		codes = *cmp.Or(stored, new([]string))
		if fits(codes) {
			codes = append(codes, code)
		}
		return &codes, nil
	})
	return slices.Contains(codes, code), err
}
