package webhook

import (
	"context"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
)

// progress is all that changes of a webhook. It is one value, so a message leaves its feed and starts to wait in one write.
type progress struct {
	Health
	Backoff backoff        `json:"backoff,omitzero"`
	Places  map[feed]place `json:"places"`
	// Waiting and Finished are oldest first.
	Waiting  []*entry `json:"waiting,omitempty"`
	Finished []*entry `json:"finished,omitempty"`
}

// entry is a delivery as it is stored. It names no install: its record is the one with its id, in the feed after Cursor.
type entry struct {
	Delivery
	Cursor string `json:"cursor,omitempty"`
	// Refusals counts the failed attempts before which the endpoint had accepted other messages.
	Refusals int `json:"refusals,omitempty"`
	// Deferred is set if the endpoint chose the time of the next attempt.
	Deferred bool `json:"deferred,omitempty"`
	// Requested is set if a person has asked for the next attempt, which is then made even to a failing endpoint.
	Requested bool `json:"requested,omitempty"`
}

var progresses = state.Bind[progress](state.WebhookProgress)

func (h *hook) progressValue() state.Kind[progress] { return progresses.At(h.app.Space(), h.ID) }

func (h *hook) beginProgress(ctx context.Context) error {
	cursors, err := attribution.CursorsOf(ctx, h.Store, h.app)
	if err != nil {
		return err
	}
	installsEnd, eventsEnd, err := h.Store.FeedEnds(ctx, h.app.Space())
	if err != nil {
		return err
	}
	ends := map[feed]string{installs: installsEnd, events: eventsEnd}
	p := progress{Places: make(map[feed]place)}
	for _, kind := range h.Events {
		p.Places[kind.feed()] = place{Cursor: cursors.Stamp(ends[kind.feed()]), Reached: h.CreatedAt}
	}
	return h.progressValue().Set(ctx, h.Store, p)
}

func (h *hook) progress(ctx context.Context) (*progress, error) {
	p, err := h.progressValue().Get(ctx, h.Store)
	if err == nil && p == nil {
		return nil, errNoWebhook
	}
	return p, err
}

func (s *Service) hookWithProgress(ctx context.Context, app *link.App, id string) (*hook, *progress, error) {
	h, err := s.hook(ctx, app, id)
	if err != nil {
		return nil, nil, err
	}
	p, err := h.progress(ctx)
	return h, p, err
}

// editProgress may call edit more than once. It never brings a deleted webhook back.
func (h *hook) editProgress(ctx context.Context, edit func(*progress)) error {
	return h.progressValue().Edit(ctx, h.Store, func(p *progress) (*progress, error) {
		if p == nil {
			return nil, errNoWebhook
		}
		edit(p)
		return p, nil
	})
}
