package reportpage

import (
	"context"
	"iter"
	"time"

	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

// maxListed bounds the memory of a list of all an app's values.
const maxListed = 250_000

var errTooManyValues = problem.Invalid("batch", "is required, because the app has more than %d values; download one batch at a time", maxListed).Named("report_page_values")

// Entry is one line of a list of URLs.
type Entry struct {
	// Value and URL are empty for a row of a batch that has no value.
	Value, URL string
	// Ref and ShortURL are those of the value's link. They are empty if it has none, or several.
	Ref, ShortURL string
}

// Listing is the URLs of a page.
type Listing struct {
	service *Service
	app     *link.App
	page    Page
	lines   []line
	// lineOf finds a value by what all its spellings have in common. It is nil if values may repeat.
	lineOf map[subject]int
	// Gaps say why values that only visitors gave may be missing.
	Gaps results.Gaps
}

type line struct {
	subject
	ref, shortURL string
}

// Entries yields the lines in order.
func (l *Listing) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for _, line := range l.lines {
			entry := Entry{Value: line.value, Ref: line.ref, ShortURL: line.shortURL}
			if line.value != "" {
				entry.URL = l.service.urlOf(l.app, l.page, line.subject)
			}
			if !yield(entry) {
				return
			}
		}
	}
}

// URLs lists each value that one of the app's links has, or that was counted in the last year.
// Given a batch's id, it lists each link of that batch instead, in the order of the upload.
func (s *Service) URLs(ctx context.Context, app *link.App, id, batch string) (*Listing, error) {
	page, err := s.loadLive(ctx, app, id)
	if err != nil {
		return nil, err
	}
	listing := &Listing{service: s, app: app, page: page}
	if batch != "" {
		return listing, listing.addOnlyBatch(ctx, batch)
	}
	listing.lineOf = make(map[subject]int)
	return listing, listing.addAll(ctx)
}

func (l *Listing) addOnlyBatch(ctx context.Context, id string) error {
	b, err := l.service.config.Catalog.LoadBatch(ctx, l.app, id)
	if err != nil {
		return err
	}
	if err := l.addBatch(ctx, b); err != nil {
		return err
	}
	for _, line := range l.lines {
		if line.value != "" {
			return nil
		}
	}
	return problem.Invalid("batch", "has no link with a value for %s; upload the list with a column mapped to that, or use a report page by link",
		l.page.By).Named("report_page_batch")
}

func (l *Listing) addAll(ctx context.Context) error {
	batches, err := l.service.config.Catalog.Batches(ctx, l.app)
	if err != nil {
		return err
	}
	for _, b := range batches {
		if err := l.addBatch(ctx, b); err != nil {
			return err
		}
	}
	if l.page.By == ByBatch {
		return nil
	}
	if err := l.addSingleLinks(ctx); err != nil {
		return err
	}
	if l.page.By != results.ByLink {
		return l.addCounted(ctx)
	}
	for _, b := range batches {
		if err := l.add(line{subject: subject{b.ID, wholeBatch}}); err != nil {
			return err
		}
	}
	return nil
}

func (l *Listing) addBatch(ctx context.Context, b *link.Batch) error {
	if l.page.By == ByBatch {
		return l.add(line{subject: subject{b.ID, wholeBatch}, ref: b.Name})
	}
	hosts := l.service.config.Hosts.Of(l.app)
	return l.service.config.Catalog.EachBatchPart(ctx, b, func(_ int, rows []store.BatchRow, links []*link.Link) error {
		for i, found := range links {
			if found == nil {
				continue
			}
			if err := l.add(line{l.subjectOf(found), rows[i].Ref, b.WorkingURL(hosts, found)}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (l *Listing) addSingleLinks(ctx context.Context) error {
	hosts := l.service.config.Hosts.Of(l.app)
	search := catalog.LinkSearch{App: l.app, Batch: catalog.NoBatch, Limit: store.RowsPerPart}
	for {
		links, next, err := l.service.config.Catalog.Links(ctx, search)
		if err != nil {
			return err
		}
		for _, found := range links {
			if err := l.add(line{subject: l.subjectOf(found), shortURL: hosts.ShortURL(found)}); err != nil {
				return err
			}
		}
		if next == "" {
			return nil
		}
		search.Cursor = next
	}
}

// addCounted adds the values that no link has, such as those that visitors gave.
func (l *Listing) addCounted(ctx context.Context) error {
	now := l.service.config.Now()
	year := results.Since(l.app, now, time.Unix(0, 0))
	breakdown, err := l.service.config.Results.Breakdown(ctx, results.BreakdownQuery{App: l.app, Period: year, By: l.page.By, Sort: results.Clicks})
	if err != nil {
		return err
	}
	defer breakdown.Close()
	l.Gaps = breakdown.Gaps.In(results.InRows)
	for cursor := ""; ; {
		rows, next, err := breakdown.Page(cursor, store.RowsPerPart)
		if err != nil {
			return err
		}
		for _, row := range rows {
			counted := line{subject: subject{value: row.Key}}
			if _, listed := l.lineOf[l.fold(counted.subject)]; listed || row.Kind != "" {
				continue
			}
			if err := l.add(counted); err != nil {
				return err
			}
		}
		if next == "" {
			return nil
		}
		cursor = next
	}
}

func (l *Listing) add(next line) error {
	if l.lineOf == nil {
		l.lines = append(l.lines, next)
		return nil
	}
	if next.value == "" {
		return nil
	}
	if i, listed := l.lineOf[l.fold(next.subject)]; listed {
		l.lines[i].ref, l.lines[i].shortURL = "", ""
		return nil
	}
	if len(l.lines) == maxListed {
		return errTooManyValues
	}
	l.lineOf[l.fold(next.subject)] = len(l.lines)
	l.lines = append(l.lines, next)
	return nil
}

func (l *Listing) fold(of subject) subject { return subject{l.page.By.Fold(of.value), of.birth} }

// subjectOf returns the row that a link counts to when its visitor gives no parameter. Its value may be "".
func (l *Listing) subjectOf(of *link.Link) subject {
	switch l.page.By {
	case results.ByLink:
		return subjectOfLink(of)
	case results.BySource:
		return subject{value: of.Campaign.Source}
	case results.ByMedium:
		return subject{value: of.Campaign.Medium}
	case results.ByCampaign:
		return subject{value: of.Campaign.Name}
	}
	name, _ := l.page.By.Param()
	return subject{value: link.Label(of.Param(name, nil))}
}
