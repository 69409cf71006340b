package reports

import (
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

// fixedColumns are the figures that every download has, whatever events its app sends.
var fixedColumns = []results.Metric{
	results.Clicks, results.Opens, results.StoreTaps, results.Installs, results.ExactInstalls, results.GuessedInstalls, results.OrganicInstalls,
	results.FlaggedInstalls, results.ExistingUsers, results.RetainedDay1, results.RetainedDay7, results.RetainedDay30,
}

// partOfTable is the part of a report that each table shows, besides its totals.
var partOfTable = map[string]results.Part{"os": results.InSplits, "environment": results.InSplits, "campaign": results.InCampaigns}

// tableRow is a row of one of a report's tables.
type tableRow struct {
	labels  []string
	figures results.Figures
}

// Download answers with one table of a report as CSV. If it returns an error it has not answered.
func (r Reports) Download(c *gin.Context, app *link.App) error {
	units, err := handlers.Units(c)
	if err != nil {
		return err
	}
	query, err := r.query(c, app)
	if err != nil {
		return err
	}
	by := c.DefaultQuery("by", "day")
	query.AllFigures = by != "day"
	report, err := r.Results.Report(c.Request.Context(), query)
	if err != nil {
		return err
	}
	labels, rows, err := table(query, report, by)
	if err != nil {
		return err
	}

	columns := slices.Concat(fixedColumns, report.Names.Metrics(), report.Names.ReengagedMetrics())
	gaps := report.Gaps.In(results.InTotals, partOfTable[by])
	d := startDownload(c, []string{app.ID, by, report.From, report.To}, gaps, slices.Concat(labels, results.Headings(columns)))
	d.file.SetNumeric(len(labels), len(labels)+len(columns))
	for _, row := range rows {
		var date string
		if by == "day" {
			date = row.labels[0]
		}
		d.write(date, append(row.labels, row.figures.Cells(columns, units)...))
	}
	if len(rows) == 0 && len(gaps) > 0 {
		d.write("", make([]string, len(labels)+len(columns))) // A file with no rows would say that nothing happened.
	}
	d.finish()
	return nil
}

// table returns the headings of the columns that name a row, and the rows.
func table(query results.Query, report *results.Report, by string) (labels []string, rows []tableRow, _ error) {
	add := func(figures results.Figures, labels ...string) { rows = append(rows, tableRow{labels, figures}) }
	switch {
	case by == "day":
		for _, day := range report.Days {
			add(day.Figures, day.Date)
		}
		return []string{"date"}, rows, nil
	case (by == "os" || by == "environment") && query.Row.By != "":
		return nil, nil, problem.Invalid("by", "must be day for one source, medium or parameter, which are not split by system or browser").Named("row_table")
	case by == "os":
		for _, system := range report.Systems {
			add(system.All, system.OS)
		}
		return []string{"os"}, rows, nil
	case by == "environment":
		for _, place := range report.Environments {
			add(place.All, place.Environment, place.OS)
		}
		return []string{"environment", "os"}, rows, nil
	case by == "campaign" && report.Campaigns != nil:
		for _, campaign := range report.Campaigns {
			add(campaign.All, campaign.Name)
		}
		return []string{"campaign"}, rows, nil
	}
	return nil, nil, problem.Invalid("by", "must be day, os, environment or, for a whole app with no filter, campaign")
}
