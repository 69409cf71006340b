package reportpage

import (
	"cmp"
	"context"
	"net/url"
	"strings"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

// URL returns the address of a page for one value. A link or a batch must exist, and any other value need not.
func (s *Service) URL(ctx context.Context, app *link.App, id, value string) (string, error) {
	page, err := s.loadLive(ctx, app, id)
	if err != nil {
		return "", err
	}
	of, err := s.findSubject(ctx, app, page.By, value)
	if err != nil {
		return "", err
	}
	return s.urlOf(app, page, of), nil
}

func (s *Service) urlOf(app *link.App, page Page, of subject) string {
	return s.config.Hosts.Of(app).Default() + Root + app.ID + "/" + page.ID + "/" + page.token(of)
}

func (s *Service) findSubject(ctx context.Context, app *link.App, by results.Dimension, value string) (subject, error) {
	if address, err := url.Parse(strings.TrimSpace(value)); by == results.ByLink && err == nil && address.Host != "" {
		value = cmp.Or(link.CodeInPath(address.Path), value)
	}
	value, err := parseText("value", value)
	if err != nil {
		return subject{}, err
	}
	switch by {
	case results.ByLink:
		return s.findLink(ctx, app, value)
	case ByBatch:
		return s.findBatch(ctx, app, value)
	}
	return subject{value: value}, nil
}

// findLink also takes a batch's id, because a breakdown by link has a row for each batch.
func (s *Service) findLink(ctx context.Context, app *link.App, code string) (subject, error) {
	l, err := s.config.Catalog.LoadLink(ctx, app, code)
	if problem.Is(err, problem.NotFound) {
		batch, batchErr := s.findBatch(ctx, app, code)
		if !problem.Is(batchErr, problem.NotFound) {
			return batch, batchErr
		}
	}
	if err != nil {
		return subject{}, err
	}
	return subjectOfLink(l), results.RefuseShare(l)
}

func (s *Service) findBatch(ctx context.Context, app *link.App, id string) (subject, error) {
	b, err := s.config.Catalog.LoadBatch(ctx, app, id)
	if err != nil {
		return subject{}, err
	}
	return subject{b.ID, wholeBatch}, nil
}
