package reportpage

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/state"
)

const (
	maxPages = 50
	idLength = 10
)

var (
	storedPages = state.Bind[[]Page](state.ReportPages)

	errNoPage  = problem.New(problem.NotFound, "there is no such report page").Named("no_report_page")
	errExpired = problem.New(problem.LinkExpired, "this report page has expired").Named("report_page_expired")
)

// Config is what a Service works with.
type Config struct {
	Store   state.Store
	Catalog *catalog.Catalog
	Results *results.Results
	Hosts   link.Hosts
	Now     func() time.Time
}

// Service manages and reads the report pages of all apps.
type Service struct {
	config Config
	pages  *cache[[]Page]
	// changes is part of the keys in pages, so that this server's own changes show at once.
	changes atomic.Int64
	tables  *cache[*Table]
	// queue is apart from that of the app's own reports, so that strangers cannot make those wait.
	queue *heavy.Queue
}

// New returns a service.
func New(config Config) *Service {
	return &Service{
		config: config, pages: newCache[[]Page](pagesMaxAge), tables: newCache[*Table](tableMaxAge),
		queue: heavy.NewQueue(heavy.Limits{Running: 2, RunningPerApp: 1, WaitingPerApp: 200}),
	}
}

// Create checks and stores a new page.
func (s *Service) Create(ctx context.Context, app *link.App, request Request) (Definition, error) {
	definition, err := request.definition(app, s.config.Now())
	if err != nil {
		return Definition{}, err
	}
	definition.ID = strings.ToLower(rand.Text()[:idLength])
	page := Page{definition, make([]byte, sha256.Size)}
	_, _ = rand.Read(page.Secret) // It never fails.
	err = s.edit(ctx, app, func(pages []Page) ([]Page, error) {
		if indexOf(pages, page.ID) >= 0 {
			return pages, nil // The store took an earlier try, whose answer was lost.
		}
		if len(pages) >= maxPages {
			return nil, problem.New(problem.Conflict, "an app can have at most %d report pages; delete one first", maxPages).Named("too_many_report_pages")
		}
		return append(pages, page), nil
	})
	if err != nil {
		return Definition{}, err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.ReportPageCreated, Object: definition.ID, After: definition})
	return definition, nil
}

// List returns an app's pages, newest first.
func (s *Service) List(ctx context.Context, app *link.App) ([]Definition, error) {
	pages, err := s.loadAll(ctx, app)
	if err != nil {
		return nil, err
	}
	definitions := make([]Definition, 0, len(pages))
	for _, page := range slices.Backward(pages) {
		definitions = append(definitions, page.Definition)
	}
	return definitions, nil
}

// Get returns one page, also if it has expired.
func (s *Service) Get(ctx context.Context, app *link.App, id string) (Definition, error) {
	page, err := s.load(ctx, app, id)
	return page.Definition, err
}

// Delete ends all URLs of a page: at once on this server, and within pagesMaxAge on others.
func (s *Service) Delete(ctx context.Context, app *link.App, id string) error {
	var deleted Definition
	err := s.edit(ctx, app, func(pages []Page) ([]Page, error) {
		i := indexOf(pages, id)
		if i < 0 {
			return nil, errNoPage
		}
		deleted = pages[i].Definition
		return slices.Delete(pages, i, i+1), nil
	})
	if err != nil {
		return err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.ReportPageDeleted, Object: id, Before: deleted})
	return nil
}

func (s *Service) edit(ctx context.Context, app *link.App, change func([]Page) ([]Page, error)) error {
	defer s.changes.Add(1)
	return storedPages.At(app.Space()).Edit(ctx, s.config.Store, func(stored *[]Page) (*[]Page, error) {
		if stored == nil {
			stored = new([]Page)
		}
		pages, err := change(*stored)
		if err != nil || len(pages) == 0 {
			return nil, err
		}
		return &pages, nil
	})
}

func (s *Service) loadAll(ctx context.Context, app *link.App) ([]Page, error) {
	return storedPages.At(app.Space()).GetOrZero(ctx, s.config.Store)
}

func (s *Service) load(ctx context.Context, app *link.App, id string) (Page, error) {
	pages, err := s.loadAll(ctx, app)
	if err != nil {
		return Page{}, err
	}
	return find(pages, id)
}

// loadLive is load for giving out URLs, which would be of no use once the page has expired.
func (s *Service) loadLive(ctx context.Context, app *link.App, id string) (Page, error) {
	page, err := s.load(ctx, app, id)
	if err != nil {
		return Page{}, err
	}
	if page.Expired(s.config.Now()) {
		return Page{}, errExpired
	}
	return page, nil
}

func find(pages []Page, id string) (Page, error) {
	i := indexOf(pages, id)
	if i < 0 {
		return Page{}, errNoPage
	}
	return pages[i], nil
}

func indexOf(pages []Page, id string) int {
	return slices.IndexFunc(pages, func(page Page) bool { return page.ID == id })
}
