package attribution

import (
	"slices"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

// The store holds an install's events by id. No caller's id starts with a space, so these cannot be taken for one.
const (
	// opensMark and usersMark are no events: they hold a []linkOpen and a []tie.
	opensMark = " opens"
	usersMark = " users"
	// otherSignPrefix goes before the id of a refund whose purchase has that id, or of a purchase that came after its refund.
	otherSignPrefix = " other/"
)

// storedEvent is an event, or else a mark that its install was in use on a day of retention.
type storedEvent struct {
	*Event
	Metric results.Metric `json:"metric"`
	// Counted has the day, hour and omission of the event itself. Its other fields are used only if the install is of format 1, and so has none.
	Counted counted `json:"counted"`
	// Reengaged is set along with the event's Reengagement.
	Reengaged *countedOpen `json:"reengaged,omitempty"`
	// RevenueOmitted is set if the event's money is not counted, because its currency is one unknown code too many.
	RevenueOmitted bool `json:"revenue_omitted,omitempty"`
}

// additions credit the event to whatever brought the install, and to the link that it had opened. With -1 they take it back.
func (e *storedEvent) additions(app *link.App, r *record, sign int64) []store.Addition {
	at := e.Counted
	if r.Counted != nil {
		at = *r.Counted
	}
	if e.Event == nil {
		return r.credit(at).Additions(app, e.Metric, sign)
	}
	var omitted results.Omission
	if !e.Verified {
		omitted = max(e.Counted.Omitted, at.EventsOmitted)
	}
	var additions []store.Addition
	add := func(credit results.Credit, metric results.Metric, amount int64) {
		credit.Moment, credit.At, credit.Omitted = e.Counted.Moment, e.At, omitted
		additions = append(additions, credit.Additions(app, metric, sign*amount)...)
	}
	amounts := map[results.Metric]int64{e.Metric: 1}
	if e.RevenueOmitted {
		additions = append(additions, e.Counted.RevenueOmitted(app))
	} else if e.Revenue != nil {
		amounts[results.RevenueIn(e.Revenue.Currency, e.Verified)] = e.Revenue.Amount
	}
	for metric, amount := range amounts {
		add(r.credit(at), metric, amount)
		if e.Reengaged != nil {
			add(e.Reengaged.credit(e.Reengagement, r.OS), metric.Reengaged(), amount)
		}
	}
	return additions
}

func (r *record) eventAdditions(app *link.App, events []store.Event, sign int64) (additions []store.Addition, _ error) {
	for _, stored := range events {
		if stored.ID == opensMark || stored.ID == usersMark {
			continue
		}
		e, err := store.Decode[storedEvent](stored.Data, nil)
		if err != nil {
			return nil, err
		}
		additions = append(additions, e.additions(app, r, sign)...)
	}
	return additions, nil
}

func listedEvents(history store.History) (events []*Event, _ error) {
	for _, stored := range history.Events {
		if stored.Unlisted {
			continue
		}
		event, err := store.Decode[Event](stored.Data, nil)
		if err != nil {
			return nil, err
		}
		events = append(events, event)
	}
	slices.SortFunc(events, func(a, b *Event) int { return a.At.Compare(b.At) })
	return events, nil
}
