package webhook

import (
	"context"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

const (
	pageSize = 100
	// disorder is how far out of time order the records in a feed may be.
	disorder = time.Minute
	// restoreOverlap is how much is sent again after a restore, to be sure that nothing is missed.
	restoreOverlap = 10 * time.Minute
)

type feed string

const (
	installs feed = "installs"
	events   feed = "events"
)

func (t Type) feed() feed {
	if t == EventRecorded {
		return events
	}
	return installs
}

// place is how far a webhook has taken messages from a feed.
type place struct {
	Cursor string `json:"cursor"`
	// Reached is when the cursor was last moved to the feed's end.
	Reached time.Time `json:"reached"`
	// Floor is set while the feed is read anew. Older records are passed over.
	Floor time.Time `json:"floor,omitzero"`
}

// reader reads messages for one piece of work, and remembers them for no longer.
type reader struct {
	*hook
	seen  map[string]*message
	began time.Time
}

func (h *hook) newReader() reader { return reader{h, make(map[string]*message), h.Now()} }

func (r reader) page(ctx context.Context, f feed, cursor string) (page []*message, next string, err error) {
	query := store.FeedQuery{Cursor: cursor, Limit: pageSize}
	if f == installs {
		page, next, err = readPage(ctx, r.app, query, r.Attribution.Installs, r.installMessage)
	} else {
		page, next, err = readPage(ctx, r.app, query, r.Attribution.Events, r.eventMessage)
	}
	for _, m := range page {
		r.seen[m.id] = m
	}
	return page, next, err
}

func readPage[T any](ctx context.Context, app *link.App, query store.FeedQuery,
	read func(context.Context, *link.App, store.FeedQuery) ([]*T, string, error), convert func(*T) *message,
) (page []*message, next string, _ error) {
	records, next, err := read(ctx, app, query)
	if err != nil {
		return nil, "", err
	}
	for _, record := range records {
		page = append(page, convert(record))
	}
	return page, next, nil
}

// find returns nil if the record has been erased, has expired or has been replaced.
func (r reader) find(ctx context.Context, e *entry) (*message, error) {
	for cursor := e.Cursor; r.seen[e.ID] == nil; {
		page, next, err := r.page(ctx, e.Type.feed(), cursor)
		if err != nil {
			return nil, err
		}
		if len(page) < pageSize || page[len(page)-1].at.After(e.Timestamp.Add(disorder)) {
			break
		}
		cursor = next
	}
	return r.seen[e.ID], nil
}

// takenPage is one page of a feed, and the move of a webhook's place that takes it.
type takenPage struct {
	feed     feed
	from, to place
	// wanted leaves out the records that the webhook is not told of.
	wanted []*message
	// full is set if the feed may have more.
	full bool
}

func (t takenPage) moves() bool {
	return t.to.Cursor != t.from.Cursor || !t.from.Floor.IsZero()
}

func (r reader) nextPage(ctx context.Context, f feed, from place) (takenPage, error) {
	began := r.Now()
	page, next, err := r.page(ctx, f, from.Cursor)
	if err != nil {
		return takenPage{}, err
	}
	taken := takenPage{feed: f, from: from, to: place{Cursor: next, Reached: began}, full: len(page) == pageSize}
	if taken.full {
		taken.to.Reached, taken.to.Floor = from.Reached, from.Floor
	}
	taken.wanted = slices.DeleteFunc(page, func(m *message) bool { return !slices.Contains(r.Events, m.kind) || m.at.Before(from.Floor) })
	return taken, nil
}

// take adds the messages of a page to those that wait.
func (p *progress) take(page takenPage) {
	if p.Places[page.feed].Cursor != page.from.Cursor {
		return // Another server took over while this one stalled.
	}
	p.Places[page.feed] = page.to
	for _, m := range page.wanted {
		p.Waiting = append(p.Waiting, &entry{Delivery: Delivery{ID: m.id, Type: m.kind, Timestamp: m.at, Status: Pending}, Cursor: page.from.Cursor})
	}
}

// rewind starts a feed from its beginning after a restore, which makes all cursors stale. The
// messages that were waiting are found again by their times.
func (p *progress) rewind(f feed, createdAt time.Time) {
	old := p.Places[f]
	floors := []time.Time{latest(old.Reached.Add(-restoreOverlap), createdAt)}
	if !old.Floor.IsZero() {
		floors = append(floors, old.Floor)
	}
	p.Waiting = slices.DeleteFunc(p.Waiting, func(e *entry) bool {
		if e.Type.feed() == f {
			floors = append(floors, e.Timestamp)
		}
		return e.Type.feed() == f
	})
	p.Places[f] = place{Reached: old.Reached, Floor: slices.MinFunc(floors, time.Time.Compare)}
}
