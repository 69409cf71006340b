package console

import (
	"maps"
	"slices"

	"github.com/deferlink/deferlink/internal/attribution"
)

// eventsAndRevenue counts events and sums their money, less refunds, for a button that removes them.
func (l Language) eventsAndRevenue(events []*attribution.Event) string {
	sums := make(map[string]int64)
	for _, event := range events {
		if event.Revenue != nil {
			sums[event.Revenue.Currency] += event.Revenue.Amount
		}
	}
	var amounts []string
	for _, currency := range slices.Sorted(maps.Keys(sums)) {
		amounts = append(amounts, formatMoney(sums[currency], currency)+" "+currency)
	}
	count := l.T("%s events", number(len(events)))
	if len(events) == 1 {
		count = l.T("1 event")
	}
	if len(amounts) == 0 {
		return l.T("%s and no revenue", count)
	}
	return l.T("%s and revenue of %s", count, l.listed(amounts))
}

func (l Language) resetQuestion(install *attribution.Install) string {
	return l.T("Reset this install? It is taken out of the results for good, with its %s. Its ties to users go too, and its click can be matched again. Do this only for a test phone.",
		l.eventsAndRevenue(install.Events))
}

func (l Language) eraseQuestion(install *attribution.Install) string {
	return l.T("Erase this install? Its record, its ties to users and the device signals of its click are deleted for good, with its %s. Totals in the results stay as they are.",
		l.eventsAndRevenue(install.Events))
}

// eraseUserQuestion counts what attribution.Service.EraseUser removes.
func (l Language) eraseUserQuestion(user *attribution.User) string {
	var events []*attribution.Event
	var erased int
	for _, install := range user.Installs {
		if !install.Shared {
			erased++
		}
		for _, event := range install.AllEvents {
			if !install.Shared || event.UserID == user.UserID {
				events = append(events, event)
			}
		}
	}
	question := l.T("Erase this user? That deletes for good %s, and each install that nobody else has used (%d of %d). Totals in the results stay as they are.",
		l.eventsAndRevenue(events), erased, len(user.Installs))
	if user.Incomplete {
		return l.sentences(question, l.T("Installs that are not listed here, and their events, come on top of these."))
	}
	return question
}
