// Package reportpage gives each promoter, shop or agency a URL that shows their own row of a breakdown, and nothing else.
// One Page serves all values of a dimension. Nothing is stored for a value: its URL is signed with the page's secret.
package reportpage

import (
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

const (
	// maxText is in characters, for a name and for a value. No row of results has a longer one.
	maxText    = 100
	maxFigures = 20
)

// ByBatch has a value for each batch. A breakdown has those among its rows by link.
const ByBatch results.Dimension = "batch"

// DefaultFigures show no money.
func DefaultFigures() []results.Metric { return []results.Metric{results.Clicks, results.Installs} }

// Definition is what the API shows of a page.
type Definition struct {
	ID string `json:"id"`
	// Name heads the page, so its readers see it.
	Name    string            `json:"name"`
	By      results.Dimension `json:"by"`
	Figures []results.Metric  `json:"figures"`
	// ExpiresAt is zero for a page that lasts until it is deleted.
	ExpiresAt time.Time `json:"expires_at,omitzero"`
	CreatedAt time.Time `json:"created_at"`
}

// Expired reports whether the page's URLs have ended.
func (d Definition) Expired(now time.Time) bool {
	return !d.ExpiresAt.IsZero() && !now.Before(d.ExpiresAt)
}

// Unreported reports whether the page is by a parameter that the app does not count.
func (d Definition) Unreported(app *link.App) bool {
	name, isParam := d.By.Param()
	return isParam && !slices.Contains(app.ReportParams, name)
}

// Page is a Definition as it is stored. It does not leave this package.
type Page struct {
	Definition
	// Secret is the page's own, so that its URLs outlast the server's signing keys and end with the page.
	Secret []byte `json:"secret"`
}

// Request asks for a new page.
type Request struct {
	Name string `json:"name"`
	By   string `json:"by"`
	// Figures are DefaultFigures if they are nil.
	Figures   []string  `json:"figures"`
	ExpiresAt time.Time `json:"expires_at"`
}

func (r Request) definition(app *link.App, now time.Time) (Definition, error) {
	name, err := parseText("name", r.Name)
	if err != nil {
		return Definition{}, err
	}
	by, err := parseDimension(r.By)
	if err != nil {
		return Definition{}, err
	}
	figures, err := parseFigures(r.Figures)
	if err != nil {
		return Definition{}, err
	}
	d := Definition{Name: name, By: by, Figures: figures, ExpiresAt: r.ExpiresAt.UTC(), CreatedAt: now.UTC().Truncate(time.Millisecond)}
	if d.Unreported(app) {
		param, _ := by.Param()
		return Definition{}, problem.Invalid("by", "names %q, which is not among the app's report_params", param).Named("unreported")
	}
	// JSON cannot hold a later year, which an offset can lead to.
	if d.Expired(now) || d.ExpiresAt.Year() > 9999 {
		return Definition{}, problem.Invalid("expires_at", "must be in the future, and before the year 10000").Named("report_page_expiry")
	}
	return d, nil
}

// parseText tidies a text as the values of results are tidied when they are counted.
func parseText(field, text string) (string, error) {
	if !utf8.ValidString(text) {
		return "", problem.Invalid(field, "is not valid UTF-8").Named("not_utf8")
	}
	if length := utf8.RuneCountInString(strings.TrimSpace(text)); length > maxText {
		return "", problem.Invalid(field, "has %d characters; the limit is %d", length, maxText).Named("too_many_characters")
	}
	text = link.Label(text)
	if text == "" {
		return "", problem.Invalid(field, "is required").Named("report_page_text")
	}
	return text, nil
}

func parseDimension(text string) (results.Dimension, error) {
	if strings.EqualFold(strings.TrimSpace(text), string(ByBatch)) {
		return ByBatch, nil
	}
	by, err := results.ParseDimension(text)
	if err != nil {
		return "", problem.Invalid("by", "must be source, medium, campaign, link, batch or param.NAME").Named("report_page_dimension")
	}
	return by, nil
}

func parseFigures(names []string) ([]results.Metric, error) {
	if names == nil {
		return DefaultFigures(), nil
	}
	if len(names) == 0 || len(names) > maxFigures {
		return nil, problem.Invalid("figures", "must name 1 to %d figures", maxFigures).Named("report_page_figures")
	}
	var figures []results.Metric
	for _, name := range names {
		figure, ok := results.ParseFigure(name)
		if !ok {
			return nil, problem.Invalid("figures", "has %q, which is no figure; some are clicks, installs, events, events.register, revenue and verified_revenue",
				link.Label(name)).Named("report_page_figure")
		}
		if !slices.Contains(figures, figure) {
			figures = append(figures, figure)
		}
	}
	return figures, nil
}
