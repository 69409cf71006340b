package reportpage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

var (
	// ErrBadToken is the answer for a URL that the page did not give out.
	ErrBadToken = problem.New(problem.NotFound, "this is not an address of the report page").Named("report_page_token")
	errBusy     = problem.New(problem.RateLimited, "too many report pages of this app are being read").Named("report_pages_busy")
)

// Span is one of the periods that a reader can choose. There are few, so that the cache helps.
type Span string

// The spans.
const (
	Week      Span = "7"
	Days30    Span = "30"
	Days90    Span = "90"
	ThisMonth Span = "this-month"
	LastMonth Span = "last-month"
)

// Address is the parts of a page's URL.
type Address struct {
	App, ID, Token string
	// Span is taken for Days30 unless it is one of the others.
	Span Span
}

// View is all that the holder of a URL may see.
type View struct {
	App  *link.App
	Name string
	Span Span
	// Unreported is set if the app has stopped counting the page's parameter.
	Unreported bool
	*Table
}

// Table is the chosen figures of one row. It is shared, and must not be changed.
type Table struct {
	// Title names the row. It is never a ref, which may be a phone number.
	Title   string
	Period  results.Period
	Figures []results.Metric
	Totals  []int64
	// Days has the newest first.
	Days []Day
	Gaps results.Gaps
}

// Day has an amount for each of a table's figures.
type Day struct {
	Date    string
	Amounts []int64
}

// View returns what a URL shows. All its reads are heavy ones, and only a signed URL can make it read figures.
func (s *Service) View(ctx context.Context, address Address) (*View, error) {
	ctx = heavy.Mark(ctx)
	app, err := s.config.Catalog.App(ctx, address.App)
	if err != nil {
		return nil, err
	}
	page, err := s.cachedPage(ctx, app, address.ID)
	if err != nil {
		return nil, err
	}
	of, signed := page.verify(address.Token)
	if !signed {
		return nil, ErrBadToken
	}
	if page.Expired(s.config.Now()) {
		return nil, errExpired
	}
	span, period := s.periodOf(app, address.Span)
	key := fmt.Sprintf("%q", []string{app.Space(), page.ID, of.value, of.birth, period.From(), period.To()})
	table, err := s.tables.get(ctx, key, func(ctx context.Context) (*Table, error) { return s.readTable(ctx, app, page, of, period) })
	if err != nil {
		return nil, err
	}
	return &View{App: app, Name: page.Name, Span: span, Unreported: page.Unreported(app), Table: table}, nil
}

func (s *Service) cachedPage(ctx context.Context, app *link.App, id string) (Page, error) {
	key := fmt.Sprint(app.Space(), " ", s.changes.Load())
	read := func(ctx context.Context) ([]Page, error) { return s.loadAll(ctx, app) }
	pages, err := s.pages.get(ctx, key, read)
	if err != nil {
		return Page{}, err
	}
	// Another server may have made the page just now.
	if indexOf(pages, id) < 0 {
		pages, err = s.pages.refresh(ctx, key, read)
		if err != nil {
			return Page{}, err
		}
	}
	return find(pages, id)
}

func (s *Service) periodOf(app *link.App, span Span) (Span, results.Period) {
	now := s.config.Now()
	switch span {
	case Week:
		return span, results.LastDays(app, now, 7)
	case Days90:
		return span, results.LastDays(app, now, 90)
	case ThisMonth:
		return span, results.Month(app, now, 0)
	case LastMonth:
		return span, results.Month(app, now, 1)
	}
	return Days30, results.LastDays(app, now, 30)
}

func (s *Service) readTable(ctx context.Context, app *link.App, page Page, of subject, period results.Period) (*Table, error) {
	done, err := s.queue.Wait(ctx, app.ID)
	if errors.Is(err, heavy.ErrTooMany) {
		return nil, errBusy
	}
	if err != nil {
		return nil, err
	}
	defer done()

	query := results.RowQuery{App: app, Row: results.Row{By: page.By, Key: of.value}, Period: period, Figures: page.Figures}
	title, err := s.narrow(ctx, &query, of)
	if err != nil {
		return nil, err
	}
	report, err := s.config.Results.RowReport(ctx, query)
	if err != nil {
		return nil, err
	}
	table := &Table{Title: title, Period: period, Figures: results.Expand(page.Figures, report.Days), Gaps: report.Gaps}
	table.Totals = table.amounts(report.Totals)
	for date := range period.Days() {
		table.Days = append(table.Days, Day{date, table.amounts(report.Days[date])})
	}
	slices.Reverse(table.Days)
	return table, nil
}

// narrow gives a query the subject's link or batch, if it is one, and returns the subject's title.
func (s *Service) narrow(ctx context.Context, query *results.RowQuery, of subject) (title string, _ error) {
	switch of.birth {
	case "":
		return of.value, nil
	case wholeBatch:
		b, err := s.config.Catalog.LoadBatch(ctx, query.App, of.value)
		if err != nil {
			return "", err
		}
		query.Batch = b
		return cmp.Or(b.Name, b.ID), nil
	}
	l, err := s.config.Catalog.LoadLink(ctx, query.App, of.value)
	if err != nil {
		return "", err
	}
	if subjectOfLink(l) != of {
		return "", errNoPage
	}
	query.Link = l
	return s.config.Hosts.Of(query.App).ShortURL(l), nil
}

func (t *Table) amounts(of results.Figures) []int64 {
	amounts := make([]int64, len(t.Figures))
	for i, figure := range t.Figures {
		amounts[i] = of.Of(figure)
	}
	return amounts
}
