package console

import (
	"net/url"
	"slices"

	"github.com/deferlink/deferlink/internal/results"
)

// Breakdown is the view of "breakdown".
type Breakdown struct {
	Query                                results.BreakdownQuery
	Totals                               results.Figures
	Gaps                                 results.Gaps
	Events, Currencies                   []string
	ReengagedEvents, ReengagedCurrencies []string
	Rows                                 []results.BreakdownRow
	// Young has an entry for each row.
	Young      []results.TooYoung
	TotalYoung results.TooYoung
	Next       string
	// Verified is set if the events and revenue that are shown are only those from the app's backend.
	Verified bool
}

// SortFor is the figure to sort by after the switch for verified figures has been set.
func (b Breakdown) SortFor(verified bool) string { return string(b.Query.Sort.AsVerified(verified)) }

// column is a figure of a breakdown.
type column struct {
	Metric       results.Metric
	Group, Label string
	StartsGroup  bool
}

// cell is a figure as it is shown. Note goes under it, and Path is where it leads.
type cell struct {
	column
	Text, Note, Path string
	Zero             bool
}

// tableRow has no Chart if results cannot be narrowed to it.
type tableRow struct {
	Name, Note, Chart string
	Cells             []cell
}

type table struct {
	Columns []column
	Total   tableRow
	Rows    []tableRow
}

func (p *Page) dimensions() []results.Dimension {
	all := []results.Dimension{results.BySource, results.ByMedium, results.ByCampaign, results.ByLink}
	for _, name := range p.App.ReportParams {
		all = append(all, results.ByParam(name))
	}
	return all
}

func (l Language) dimension(by results.Dimension) string {
	if name, isParam := by.Param(); isParam {
		return name
	}
	return l.name(filterNames, by)
}

func (l Language) columns(b Breakdown) (columns []column) {
	group := func(name string, members ...column) {
		for i, member := range members {
			member.Group, member.StartsGroup = name, i == 0
			columns = append(columns, member)
		}
	}
	worth := func(events, currencies []string, as func(results.Metric) results.Metric) (members []column) {
		for _, currency := range currencies {
			members = append(members, column{Metric: as(results.RevenueIn(currency, b.Verified)), Label: l.T("Revenue, %s", currency)})
		}
		for _, name := range events {
			members = append(members, column{Metric: as(results.EventsNamed(name, b.Verified)), Label: name})
		}
		return members
	}
	arriving, returning := l.T("New customers"), l.T("Returning customers")
	if b.Verified {
		arriving, returning = l.T("New, verified"), l.T("Returning, verified")
	}
	group("", column{Metric: results.Clicks, Label: l.T("Clicks")})
	group(l.T("Installs"), column{Metric: results.Installs, Label: l.T("All")}, column{Metric: results.ExactInstalls, Label: l.T("Exact")},
		column{Metric: results.GuessedInstalls, Label: l.T("Guessed")}, column{Metric: results.FlaggedInstalls, Label: l.T("Flagged")})
	group(arriving, worth(b.Events, b.Currencies, byInstall)...)
	group(returning, worth(b.ReengagedEvents, b.ReengagedCurrencies, results.Metric.Reengaged)...)
	var days []column
	for _, r := range retentionOf(b.Totals, b.TotalYoung) {
		days = append(days, column{Metric: r.Metric, Label: l.T("Day %d", r.Day)})
	}
	group(l.T("Retention"), days...)
	group("", column{Metric: results.Opens, Label: l.T("Opens")}, column{Metric: results.StoreTaps, Label: l.T("Store taps")},
		column{Metric: results.ExistingUsers, Label: l.T("Existing users")})
	return columns
}

// launchesCounted has the filter of first launches that gives each figure.
var launchesCounted = map[results.Metric][2]string{
	results.Installs: {"outcome", "install"}, results.ExactInstalls: {"outcome", "exact"}, results.GuessedInstalls: {"outcome", "guessed"},
	results.FlaggedInstalls: {"flag", "any"}, results.ExistingUsers: {"flag", "existing_user"},
}

func (p *Page) table(b Breakdown) table {
	t := table{Columns: p.Language.columns(b)}
	by, campaign := string(b.Query.By), b.Query.Campaign
	path := func(screen string, filter ...string) string {
		query := url.Values{"from": {b.Query.Period.From()}, "to": {b.Query.Period.To()}}
		for pair := range slices.Chunk(append([]string{"campaign", campaign}, filter...), 2) {
			query.Set(pair[0], pair[1])
			if pair[1] == "" {
				query.Del(pair[0])
			}
		}
		return p.Base() + screen + "?" + query.Encode()
	}
	// A nil filter stands for launches that cannot be listed.
	cells := func(f results.Figures, young results.TooYoung, filter []string) (cells []cell) {
		for _, c := range t.Columns {
			shown := p.Language.cell(c, f, young)
			if counted, listed := launchesCounted[c.Metric]; listed && !shown.Zero && filter != nil {
				shown.Path = path("/launches", slices.Concat(counted[:], filter)...)
			}
			cells = append(cells, shown)
		}
		return cells
	}
	t.Total = tableRow{Name: p.Language.T("Total"), Chart: path(""), Cells: cells(b.Totals, b.TotalYoung, []string{})}
	for i, row := range b.Rows {
		shown, filter := tableRow{Name: row.Key}, []string{by, row.Key}
		l := p.Language
		switch row.Kind {
		case results.KindOther:
			shown.Name, shown.Note, filter = l.T("All the rest"), l.T("Not kept apart"), nil
		case results.KindNone:
			shown.Name, shown.Note, filter = l.T("Not set"), l.T("By a link, with no value"), []string{"without", by}
		case results.KindOrganic:
			shown.Name, shown.Note, filter = l.T("Organic"), l.T("By no link"), []string{"without", "link"}
		case results.KindBatch:
			shown.Name, shown.Note, filter = row.Key, l.T("A deleted batch"), []string{"batch", row.Key}
			if row.Name != "" {
				shown.Name, shown.Note, shown.Chart = row.Name, l.T("All links of a batch"), path("", "batch", row.Key, "campaign", "")
			}
		case results.KindDeleted:
			shown.Name, shown.Note, filter = "/"+row.Key, l.T("A deleted link"), []string{by, row.Key + "@" + row.LinkBirth}
		default:
			shown.Chart = path("", filter...)
			if b.Query.By == results.ByLink {
				shown.Name, shown.Chart = "/"+row.Key, path("", by, row.Key, "campaign", "") // Results take a link or a campaign.
			}
		}
		shown.Cells = cells(row.Figures, b.Young[i], filter)
		t.Rows = append(t.Rows, shown)
	}
	return t
}

func (l Language) cell(c column, f results.Figures, young results.TooYoung) cell {
	value := f.Of(c.Metric)
	shown := cell{column: c, Text: c.Metric.Text(value), Zero: value == 0}
	for _, r := range retentionOf(f, young) {
		switch {
		case r.Metric != c.Metric:
		case r.Waiting():
			shown.Text = l.T("Not yet")
		case r.Installs == 0:
			shown.Text = "–"
		default:
			shown.Text, shown.Note = percent(r.Rate()), number(r.Back)+" / "+number(r.Due)
		}
	}
	return shown
}
