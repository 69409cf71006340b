package console

import (
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/reportpage"
	"github.com/deferlink/deferlink/internal/results"
)

// ReportPages is the view of an app's report pages, with the form for one more.
type ReportPages struct {
	Form
	Pages []reportpage.Definition
	// Events are the names of the app's events.
	Events []string
}

// Dimensions are the form's choices. Parameters come first, since a promoter is most often one's value.
func (ReportPages) Dimensions(app *link.App) (all []results.Dimension) {
	for _, name := range app.ReportParams {
		all = append(all, results.ByParam(name))
	}
	return append(all, results.ByLink, reportpage.ByBatch, results.ByCampaign, results.BySource, results.ByMedium)
}

// Figures are the choices that most pages need.
func (ReportPages) Figures() []results.Metric {
	return []results.Metric{results.Clicks, results.Opens, results.Installs, results.FlaggedInstalls, "retained", "events", "verified_events", "revenue", "verified_revenue"}
}

// SingleEvents are the choices that show one event and not the others.
func (r ReportPages) SingleEvents() (figures []results.Metric) {
	for _, name := range r.Events {
		figures = append(figures, results.EventsNamed(name, false), results.EventsNamed(name, true))
	}
	return figures
}

// ReportPage is the view of one report page.
type ReportPage struct {
	reportpage.Definition
	// Form asks for the URL of one value.
	Form
	URL     string
	Batches []*link.Batch
}

func (l Language) figureLabel(figure results.Metric) string {
	return reportpage.Label(figure, l == Chinese)
}

// pageForEach says who gets a URL of a report page.
func (l Language) pageForEach(by results.Dimension) string {
	if name, isParam := by.Param(); isParam {
		return l.T("Value of the parameter %s", name)
	}
	return l.dimension(by)
}
