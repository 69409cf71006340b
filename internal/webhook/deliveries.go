package webhook

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

// Status is where a delivery stands.
type Status string

// The statuses. Withdrawn means that the record was erased, expired or was replaced before the endpoint accepted it.
const (
	Pending   Status = "pending"
	Delivered Status = "delivered"
	Failed    Status = "failed"
	Withdrawn Status = "withdrawn"
)

const shownWaiting = 50

var errNoMessage = problem.New(problem.NotFound, "this message is not among the latest, or its record has been erased, replaced or restored").Named("no_message")

// Delivery is one message on its way to one endpoint.
type Delivery struct {
	// ID is the webhook-id header.
	ID             string    `json:"id"`
	Type           Type      `json:"type"`
	Timestamp      time.Time `json:"timestamp"`
	Status         Status    `json:"status"`
	Attempts       int       `json:"attempts"`
	FirstAttemptAt time.Time `json:"first_attempt_at,omitzero"`
	LastAttempt    *Attempt  `json:"last_attempt,omitempty"`
	NextAttemptAt  time.Time `json:"next_attempt_at,omitzero"`
	// InstallID and EventName are read from the record for showing, and are never stored.
	InstallID string `json:"install_id,omitempty"`
	EventName string `json:"event_name,omitempty"`
}

// Deliveries returns those that have waited longest and those that finished last, newest first.
func (s *Service) Deliveries(ctx context.Context, app *link.App, id string) ([]Delivery, error) {
	h, p, err := s.hookWithProgress(ctx, app, id)
	if err != nil {
		return nil, err
	}
	waiting := p.Waiting[:min(len(p.Waiting), shownWaiting)]
	entries := slices.Concat(waiting, slices.DeleteFunc(p.Finished, func(e *entry) bool { return indexOf(waiting, e.ID) >= 0 }))
	// The entries are looked up oldest first, so that one page of a feed serves many of them.
	slices.SortStableFunc(entries, func(a, b *entry) int { return a.Timestamp.Compare(b.Timestamp) })
	r, deliveries := h.newReader(), make([]Delivery, len(entries))
	for i, e := range entries {
		m, err := r.findIfKept(ctx, e)
		switch {
		case err != nil:
			return nil, err
		case m != nil && m.event != nil:
			e.InstallID, e.EventName = m.event.InstallID, m.event.Name
		case m != nil:
			e.InstallID = m.install.InstallID
		}
		if e.Status == Pending && e.Attempts > 0 && !e.Requested {
			e.NextAttemptAt = latest(e.NextAttemptAt, p.PausedUntil, p.Backoff.RetryAt)
		}
		deliveries[len(entries)-1-i] = e.Delivery
	}
	return deliveries, nil
}

// findIfKept is find for an entry that may have no record, or be from before a restore.
func (r reader) findIfKept(ctx context.Context, e *entry) (*message, error) {
	if e.Type == Test || e.Status == Withdrawn {
		return nil, nil
	}
	m, err := r.find(ctx, e)
	if errors.Is(err, attribution.ErrStaleCursor) {
		return nil, nil
	}
	return m, err
}

// SendTest sends a test message, once, and waits for the answer.
func (s *Service) SendTest(ctx context.Context, app *link.App, id string) (Delivery, error) {
	h, err := s.hook(ctx, app, id)
	if err != nil {
		return Delivery{}, err
	}
	e := &entry{Delivery: Delivery{ID: "msg_" + strings.ToLower(rand.Text()), Type: Test, Timestamp: s.Now().UTC()}}
	activity.Record(ctx, app, activity.Change{Action: activity.WebhookTested, Object: id})
	return h.sendNow(ctx, e, encodeBody(Test, e.Timestamp, map[string]string{"app": app.ID, "webhook": id}))
}

// SendAgain sends one of the Deliveries under its id, once, and waits for the answer.
func (s *Service) SendAgain(ctx context.Context, app *link.App, id, messageID string) (Delivery, error) {
	h, p, err := s.hookWithProgress(ctx, app, id)
	if err != nil {
		return Delivery{}, err
	}
	entries := slices.Concat(p.Waiting, p.Finished)
	at := indexOf(entries, messageID)
	if at < 0 {
		return Delivery{}, errNoMessage
	}
	m, err := h.newReader().findIfKept(ctx, entries[at])
	var body []byte
	if m != nil {
		body, err = h.body(ctx, m)
	}
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return Delivery{}, err
	} else if body == nil {
		return Delivery{}, errNoMessage
	}
	activity.Record(ctx, app, activity.Change{Action: activity.WebhookMessageResent, Object: id})
	return h.sendNow(ctx, entries[at], body)
}

// sendNow sends a message at once, even if the endpoint is paused, since a person has asked for it.
func (h *hook) sendNow(ctx context.Context, e *entry, body []byte) (Delivery, error) {
	ctx = context.WithoutCancel(ctx)
	attempt := h.post(ctx, e.ID, body)
	var sent Delivery
	err := h.editProgress(ctx, func(p *progress) { sent = p.applyRequested(*e, attempt) })
	h.News.edited(h.app)
	return sent, err
}

// applyRequested records an attempt that a person asked for. If it failed, a message that
// was not waiting is not retried, and one that had been delivered stays so.
func (p *progress) applyRequested(e entry, attempt Attempt) Delivery {
	if at := indexOf(p.Waiting, e.ID); at >= 0 {
		waiting := p.Waiting[at]
		p.applyOutcome(outcome{e.ID, &attempt})
		return waiting.Delivery
	}
	if at := indexOf(p.Finished, e.ID); at >= 0 {
		e = *p.Finished[at] // It may have been delivered during this attempt.
	}
	delivered := e.Status == Delivered || attempt.Accepted()
	p.updateHealth(attempt)
	e.note(attempt, time.Time{})
	e.Status = Failed
	if delivered {
		e.Status = Delivered
	}
	p.finish(&e)
	return e.Delivery
}
