package results

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// Query selects events: those of a link, or else of a batch or a campaign, or else of the whole app.
type Query struct {
	App      *link.App
	Link     *link.Link
	Batch    *link.Batch
	Campaign string
	Period   Period
	// Row, if set, leaves out all but one source, medium or parameter's value. Those are not split by system or browser.
	Row Row
	// OS and Environment, if set, leave out all others.
	OS, Environment string
	// Now tells whether the period's hours are still known.
	Now time.Time
	// Compare asks for the totals of the period before as well.
	Compare bool
	// AllFigures fills in All for each system, browser and campaign, and lists those that have only events too.
	AllFigures bool
}

// Report is the results of a query. Its splits have the busiest first.
type Report struct {
	From     string  `json:"from"`
	To       string  `json:"to"`
	Timezone string  `json:"timezone"`
	Totals   Figures `json:"totals"`
	// Previous has the totals from PreviousFrom to PreviousTo, if the query compares.
	Previous     *Figures `json:"previous,omitempty"`
	PreviousFrom string   `json:"previous_from,omitempty"`
	PreviousTo   string   `json:"previous_to,omitempty"`
	// PreviousTooYoung is Report.TooYoung of that period.
	PreviousTooYoung TooYoung `json:"-"`
	// Names are those that any of the period's figures may have.
	Names Names `json:"-"`
	// Days has every day of the period, in order.
	Days []Day `json:"days"`
	// Hours has all 24 of a period of one recent day, unless the query names a system, a browser or a parameter.
	Hours        []Hour        `json:"hours,omitzero"`
	Systems      []System      `json:"by_os"`
	Environments []Environment `json:"by_environment"`
	// Campaigns is set only for a whole app with no filter.
	Campaigns []Campaign `json:"by_campaign,omitzero"`
	// Gaps say what the report may lack.
	Gaps Gaps `json:"incomplete,omitempty"`
}

// Day is the figures of one day.
type Day struct {
	Date string `json:"date"`
	Figures
}

// System is the counts of one operating system.
type System struct {
	OS string `json:"os"`
	Counts
	All Figures `json:"-"`
}

// Environment is the counts of one browser on one system, since a browser often breaks on only one.
type Environment struct {
	Place
	Counts
	All  Figures `json:"-"`
	Drop *Drop   `json:"drop,omitempty"`
}

// Place is a browser on a system.
type Place struct {
	Environment string `json:"environment"`
	OS          string `json:"os"`
}

// Campaign is the counts of the links with one campaign name.
type Campaign struct {
	Name string `json:"campaign"`
	Counts
	All Figures `json:"-"`
}

// maxCampaigns bounds a report, since visitors can name campaigns. A breakdown has them all.
const maxCampaigns = 10_000

// Report adds up the counters of a query. Its cost depends on the days and browsers, not on the number of events.
func (r *Results) Report(ctx context.Context, q Query) (*Report, error) {
	read, err := r.reader(ctx, q.App)
	if err != nil {
		return nil, err
	}
	report, err := q.report(ctx, read)
	if err != nil {
		return nil, err
	}
	if q.Compare {
		if err := q.addPrevious(ctx, read, report); err != nil {
			return nil, err
		}
	}
	report.Gaps = *read.gaps
	return report, nil
}

func (q Query) report(ctx context.Context, read reader) (*Report, error) {
	counters, err := q.counters(ctx, read)
	if err != nil {
		return nil, err
	}
	report, err := q.sum(ctx, counters)
	if err != nil || q.OS != "" || q.Environment != "" {
		return report, err
	}
	if q.Link == nil && q.Batch == nil && q.Campaign == "" && q.Row.By == "" {
		if report.Campaigns, err = q.campaigns(ctx, read, counters); err != nil {
			return nil, err
		}
	}
	report.Hours, err = q.hours(ctx, read)
	return report, err
}

func (q Query) addPrevious(ctx context.Context, read reader, report *Report) error {
	q.Period = q.Period.Previous()
	earlier := read.apart()
	counters, err := q.counters(ctx, earlier)
	if err != nil {
		return err
	}
	previous, err := q.sum(ctx, counters)
	if err != nil {
		return err
	}
	for _, gap := range earlier.gaps.In(InTotals) {
		gap.Part = InPrevious
		read.gaps.join(gap)
	}
	report.Previous, report.PreviousFrom, report.PreviousTo = &previous.Totals, previous.From, previous.To
	report.PreviousTooYoung = previous.TooYoung(q)
	return nil
}

// counters returns the counters that the query selects, and notes their gaps.
func (q Query) counters(ctx context.Context, read reader) ([]counter, error) {
	if _, err := read.noteOmitted(ctx, InTotals, q.Period, q.omissions()...); err != nil {
		return nil, err
	}
	counters, err := q.ofScope(ctx, read)
	if err != nil {
		return nil, err
	}
	if q.Row.By != "" {
		return q.ofRow(ctx, read, read.dayColumns(within(q.Period, counters)))
	}
	part := InSplits
	if q.OS != "" || q.Environment != "" {
		part = InTotals
	}
	for _, c := range counters {
		if c.label == "" {
			read.gaps.add(part, TooManyValues, q.Period, c.date)
		}
	}
	return counters, nil
}

// omissions are those that can leave gaps in the query's scope. A campaign and a row look for further ones.
func (q Query) omissions() []omitted {
	switch {
	case q.Link != nil && q.Link.Batch != "":
		return []omitted{fromRevenue, fromBatchLinks}
	case q.Link != nil || q.Batch != nil:
		return []omitted{fromRevenue, fromLinks}
	}
	return []omitted{fromRevenue}
}

// ofScope returns the counters of the query's link, batch, campaign or app. They include some days before its period, which are needed to detect a Drop.
func (q Query) ofScope(ctx context.Context, read reader) (counters []counter, err error) {
	span := q.Period
	if watched := q.Period.last(watchedDays); watched.from.Before(span.from) {
		span = watched
	}
	switch {
	case q.Link != nil && q.Link.Batch != "":
		err = read.ofBatchLink(ctx, q.App, q.Link, func(c rowCount) { counters = append(counters, c.counter) })
		return counters, err
	case q.Batch != nil:
		return read.scopes(ctx, span, "", batchScope(q.Batch.ID))
	case q.Link != nil:
		return read.scopes(ctx, span, "", linkScope(q.Link.Code, BirthOf(q.Link)))
	case q.Campaign != "":
		return read.campaign(ctx, span, q.Period, q.Campaign)
	}
	return read.scopes(ctx, span, "", appScope)
}

func (q Query) ofRow(ctx context.Context, read reader, columns []column) ([]counter, error) {
	if _, _, err := read.noteRowGaps(ctx, InTotals, q.Period, q.Row.By, columns); err != nil {
		return nil, err
	}
	// A row has a cell for each campaign, of which visitors can name any number.
	sums := make(map[column]int64)
	err := read.cells(ctx, q.Row, columns, func(c cell) {
		if inCampaign(q.Campaign, c.campaign) {
			sums[columns[c.column]] += c.amount
		}
	})
	return countersOf(sums), err
}

func (q Query) sum(ctx context.Context, counters []counter) (*Report, error) {
	report := &Report{
		From: q.Period.From(), To: q.Period.To(), Timezone: q.App.Timezone,
		Totals: newFigures(), Systems: []System{}, Environments: []Environment{},
	}
	days, systems, places, drops := groups[string]{}, groups[string]{}, groups[Place]{}, newDropDetector(q.Period)
	metrics := make(map[Metric]bool)
	for _, c := range counters {
		if err := ctx.Err(); err != nil {
			return nil, store.Failure(err)
		}
		if c.date > report.To {
			continue
		}
		var place Place
		place.OS, place.Environment, _ = strings.Cut(c.label, " ")
		drops.add(place, c)
		if c.date < report.From || cmp.Or(q.OS, place.OS) != place.OS || cmp.Or(q.Environment, place.Environment) != place.Environment {
			continue
		}
		metrics[c.metric] = true
		report.Totals.add(c.metric, c.amount)
		days.add(c.date, c.metric, c.amount)
		if c.label != "" {
			systems.add(place.OS, c.metric, c.amount)
			places.add(place, c.metric, c.amount)
		}
	}
	report.Names = namesOf(slices.Collect(maps.Keys(metrics)))
	for date := range q.Period.Days() {
		report.Days = append(report.Days, Day{date, days.of(date)})
	}
	for os, figures := range systems {
		if q.lists(figures) {
			report.Systems = append(report.Systems, System{os, figures.Counts, figures})
		}
	}
	for place, figures := range places {
		if q.lists(figures) {
			report.Environments = append(report.Environments, Environment{place, figures.Counts, figures, drops.drop(place)})
		}
	}
	slices.SortFunc(report.Systems, func(a, b System) int { return cmp.Or(busier(a.Counts, b.Counts), cmp.Compare(a.OS, b.OS)) })
	slices.SortFunc(report.Environments, func(a, b Environment) int {
		return cmp.Or(busier(a.Counts, b.Counts), cmp.Compare(a.Environment, b.Environment), cmp.Compare(a.OS, b.OS))
	})
	return report, nil
}

// lists reports whether a system or a browser has anything to show.
func (q Query) lists(figures Figures) bool {
	return figures.Counts != Counts{} || q.AllFigures && !figures.IsEmpty()
}

func (q Query) campaigns(ctx context.Context, read reader, ofApp []counter) ([]Campaign, error) {
	columns := slices.DeleteFunc(read.fewestColumns(q.Period, ofApp), func(c column) bool { return !q.AllFigures && !c.metric.inCounts() })
	if _, _, err := read.noteRowGaps(ctx, InCampaigns, q.Period, ByCampaign, columns); err != nil {
		return nil, err
	}
	table := read.newTable(ByCampaign, columns)
	defer table.close()
	if err := read.cells(ctx, Row{By: ByCampaign}, columns, func(c cell) { table.add(ctx, c) }); err != nil {
		return nil, err
	}
	campaigns, busiest := []Campaign{}, table.sorted(Clicks)
	if len(busiest) > maxCampaigns || table.full {
		read.gaps.join(Gap{InCampaigns, TooManyValues, q.Period.From(), q.Period.To()})
	}
	for _, line := range busiest[:min(len(busiest), maxCampaigns)] {
		figures := table.figures(line)
		campaign := Campaign{Name: line.key, Counts: figures.Counts}
		if q.AllFigures {
			campaign.All = figures
		}
		campaigns = append(campaigns, campaign)
	}
	slices.SortFunc(campaigns, func(a, b Campaign) int { return cmp.Or(busier(a.Counts, b.Counts), cmp.Compare(a.Name, b.Name)) })
	return campaigns, nil
}

func busier(a, b Counts) int {
	return cmp.Or(cmp.Compare(b.Clicks, a.Clicks), cmp.Compare(b.Installs, a.Installs), cmp.Compare(b.Opens, a.Opens))
}
