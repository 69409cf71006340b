package console

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/results"
)

const (
	gridSteps     = 4
	maxDateLabels = 8
	// maxDottedDays is the longest period whose chart marks every day.
	maxDottedDays = 14
	// shownRows of a long table are shown until all are asked for.
	shownRows = 8
)

// Results is the view of "results".
type Results struct {
	Query results.Query
	*results.Report
	// BatchRows are the first rows of Query.Batch. Only the batch's own page has them.
	BatchRows []BatchRow
}

// Detail is the view of "detail".
type Detail struct {
	results.Detail
	Today string
}

// Unknown reports whether the report is empty, but may be so only because it lacks something.
func (r Results) Unknown() bool { return r.Empty() && len(r.Gaps.In(results.InTotals)) > 0 }

// Browsers are the report's environments without the events that had no browser.
func (r Results) Browsers() []results.Environment {
	return slices.DeleteFunc(slices.Clone(r.Environments), func(place results.Environment) bool { return place.Environment == results.NoEnvironment })
}

// Empty reports whether nothing was counted. One row of a breakdown has totals but no systems.
func (r Results) Empty() bool {
	return len(r.Systems) == 0 && r.Totals.IsEmpty()
}

// Series is one line of the chart, and its tile above.
type Series struct {
	Name, Label string
	Total       int64
	// Line and Area are SVG paths in a box 100 wide and high. They are "" while another series is shown alone.
	Line, Area, Dots string
	Values           []int64
}

// Chart is the daily chart.
type Chart struct {
	Series []Series
	// Grid has the values of the horizontal lines, from the top.
	Grid []int64
	// Labels has a short date for some days, and "" for the others.
	Labels []string
	// Titles names every day, or every hour if Hourly.
	Titles []string
	Hourly bool
}

// Chart draws the days of a report, or the hours of its one day: all series, or the one that the query's "show" names on a scale of its own.
func (p *Page) Chart(r Results) Chart {
	l := p.Language
	chart := Chart{Series: []Series{
		{Name: "clicks", Label: l.T("Clicks")}, {Name: "opens", Label: l.T("Opens")},
		{Name: "store_taps", Label: l.T("Store taps")}, {Name: "installs", Label: l.T("Installs")},
	}}
	alone := slices.IndexFunc(chart.Series, func(s Series) bool { return s.Name == p.Query("show") })
	var highest int64
	for _, point := range chart.points(p, r) {
		for i := range chart.Series {
			series := &chart.Series[i]
			value := results.Figures{Counts: point}.Of(results.Metric(series.Name))
			series.Total, series.Values = r.Totals.Of(results.Metric(series.Name)), append(series.Values, value)
			if alone < 0 || alone == i {
				highest = max(highest, value)
			}
		}
	}
	step := gridStep(highest)
	for line := int64(gridSteps); line >= 0; line-- {
		chart.Grid = append(chart.Grid, line*step)
	}
	for i := range chart.Series {
		if alone < 0 || alone == i {
			chart.Series[i].draw(float64(chart.Grid[0]))
		}
	}
	return chart
}

// points returns the counts to draw, and labels them. Hours that have not begun are left out.
func (c *Chart) points(p *Page, r Results) (points []results.Counts) {
	c.Hourly = slices.ContainsFunc(r.Hours, func(hour results.Hour) bool { return hour.Counts != results.Counts{} })
	if !c.Hourly {
		for d, day := range r.Days {
			points, c.Titles = append(points, day.Counts), append(c.Titles, day.Date)
			c.Labels = append(c.Labels, p.Language.dateLabel(day.Date, len(r.Days)-1-d, len(r.Days)))
		}
		return points
	}
	hours := r.Hours
	if now := results.MomentOf(p.App, p.Now); now.Day == r.To {
		for len(hours) > now.Hour+1 && hours[len(hours)-1].Counts == (results.Counts{}) {
			hours = hours[:len(hours)-1]
		}
	}
	every := (len(hours) + maxDateLabels - 1) / maxDateLabels
	for _, hour := range hours {
		title, label := fmt.Sprintf("%02d:00", hour.Hour), ""
		if hour.Hour%every == 0 {
			label = title
		}
		points, c.Titles, c.Labels = append(points, hour.Counts), append(c.Titles, title), append(c.Labels, label)
	}
	return points
}

func (l Language) dateLabel(date string, fromEnd, days int) string {
	if every := (days + maxDateLabels - 1) / maxDateLabels; fromEnd%every != 0 {
		return ""
	}
	day, _ := time.Parse(time.DateOnly, date)
	return day.Format(l.T("Jan 2"))
}

// gridStep is the smallest round step at which the grid reaches a value.
func gridStep(highest int64) int64 {
	for magnitude := int64(1); ; magnitude *= 10 {
		for _, tenths := range []int64{10, 15, 20, 25, 30, 40, 50, 60, 80} {
			if step := magnitude * tenths / 10; step*gridSteps >= highest {
				return step
			}
		}
	}
}

// draw puts each day in the middle of its column.
func (s *Series) draw(top float64) {
	var points []string
	x := func(day int) float64 { return (float64(day) + 0.5) * 100 / float64(len(s.Values)) }
	for day, value := range s.Values {
		points = append(points, fmt.Sprintf("%.2f %.2f", x(day), 100-100*float64(value)/top))
	}
	s.Line = "M" + strings.Join(points, "L")
	s.Area = fmt.Sprintf("%sV100H%.2fZ", s.Line, x(0))
	if len(points) > maxDottedDays {
		points = points[len(points)-1:]
	}
	s.Dots = "M" + strings.Join(points, "h0M") + "h0"
}

// Stage is one bar of the funnel.
type Stage struct {
	Name, Label string
	Count       int64
	// Share is of the clicks.
	Share float64
}

// Funnel shows what became of the clicks. It leaves out the opens and installs that had no click.
func (p *Page) Funnel(r Results) []Stage {
	l, total, opens := p.Language, r.Totals, r.Totals.Opens
	for _, place := range r.Environments {
		if place.Environment == results.NoEnvironment {
			opens -= place.Opens
		}
	}
	stage := func(name, label string, count int64) Stage {
		return Stage{name, label, count, ratio(count, total.Clicks)}
	}
	return []Stage{
		stage("clicks", l.T("Clicked a link"), total.Clicks),
		stage("opens", l.T("Had the app, and opened it"), opens),
		stage("store_taps", l.T("Went to a store"), total.StoreTaps),
		stage("installs", l.T("Installed and launched it"), total.MatchedInstalls()),
	}
}

// Preset is a period that one tap chooses.
type Preset struct {
	Label, From, To string
}

// Presets returns the usual periods.
func (p *Page) Presets() (presets []Preset) {
	add := func(label string, period results.Period) {
		presets = append(presets, Preset{label, period.From(), period.To()})
	}
	today := results.LastDays(p.App, p.Now, 1)
	add(p.Language.T("Today"), today)
	add(p.Language.T("Yesterday"), today.Previous())
	add(p.Language.T("Last week"), results.LastWeek(p.App, p.Now))
	for _, days := range []int{7, results.DefaultDays, 90} {
		add(p.Language.T("%d days", days), results.LastDays(p.App, p.Now, days))
	}
	return presets
}

// Shown is how many of a table's rows to draw: the first few, unless the query's "all" names the table.
func (p *Page) Shown(table string, rows int) int {
	if p.Query("all") == table {
		return rows
	}
	return min(rows, shownRows)
}

// Late reports whether a day is in the right half, where its tip opens to the left.
func (c Chart) Late(day int) bool { return 2*day >= len(c.Labels) }
