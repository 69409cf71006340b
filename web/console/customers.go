package console

import (
	"maps"
	"slices"

	"github.com/deferlink/deferlink/internal/results"
)

// byInstall is the counterpart of results.Metric.Reengaged: the figure as it is credited to what brought an install.
func byInstall(figure results.Metric) results.Metric { return figure }

// CustomerRow is one currency or one event in a table of what customers did.
type CustomerRow struct {
	Metric        results.Metric
	Label         string
	All, Verified string
}

// NewCustomers has the events and revenue that are credited to what brought each install.
func (p *Page) NewCustomers(r Results) []CustomerRow {
	return p.customerRows(r, byInstall, func(f results.Figures) (events, revenue []results.Amounts) {
		return []results.Amounts{f.Events}, []results.Amounts{f.Revenue, f.VerifiedRevenue}
	})
}

// ReturningCustomers has those that are credited to a link which the install had opened.
func (p *Page) ReturningCustomers(r Results) []CustomerRow {
	return p.customerRows(r, results.Metric.Reengaged, func(f results.Figures) (events, revenue []results.Amounts) {
		return []results.Amounts{f.ReengagedEvents}, []results.Amounts{f.ReengagedRevenue, f.VerifiedReengagedRevenue}
	})
}

// customerRows also has the names that only the period before had, since a fall to nothing matters most.
// Refunds can cancel a currency's total and leave its verified amount, so both are looked at.
func (p *Page) customerRows(r Results, as func(results.Metric) results.Metric, amountsOf func(results.Figures) (events, revenue []results.Amounts)) []CustomerRow {
	events, revenue := amountsOf(r.Totals)
	if r.Previous != nil {
		earlierEvents, earlierRevenue := amountsOf(*r.Previous)
		events, revenue = append(events, earlierEvents...), append(revenue, earlierRevenue...)
	}
	var rows []CustomerRow
	add := func(label string, all, verified results.Metric) {
		rows = append(rows, CustomerRow{all, label, all.Text(r.Totals.Of(all)), verified.Text(r.Totals.Of(verified))})
	}
	for _, currency := range namesIn(revenue) {
		add(p.Language.T("Revenue, %s", currency), as(results.RevenueIn(currency, false)), as(results.RevenueIn(currency, true)))
	}
	for _, name := range namesIn(events) {
		add(name, as(results.EventsNamed(name, false)), as(results.EventsNamed(name, true)))
	}
	return rows
}

// namesIn returns, sorted, the names that have an amount in any of the maps.
func namesIn(all []results.Amounts) []string {
	var names []string
	for _, amounts := range all {
		names = slices.AppendSeq(names, maps.Keys(amounts))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// OfLinks reports whether the results are those of some links, and so leave out whoever installed without them.
func (r Results) OfLinks() bool {
	return r.Query.Link != nil || r.Query.Batch != nil || r.Query.Campaign != "" || r.Query.Row.By != ""
}
