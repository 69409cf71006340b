package webhook

import (
	"context"
	"errors"
	"time"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/heavy"
)

// countedPages is how far into each feed the messages that a webhook is owed are counted.
const countedPages = 10

// owed is what a webhook has yet to deliver: the messages that wait, and those still in the feeds.
type owed struct {
	count int
	// more is set if a feed was not read to its end.
	more bool
	// oldest is zero if nothing is owed.
	oldest time.Time
}

func (o *owed) include(at time.Time) {
	if o.oldest.IsZero() || at.Before(o.oldest) {
		o.oldest = at
	}
}

// findOwed stops reading a feed once it has found enough messages there.
func (h *hook) findOwed(ctx context.Context, p *progress, enough int) (owed, error) {
	total := owed{count: len(p.Waiting)}
	for _, e := range p.Waiting {
		total.include(e.Timestamp)
	}
	for f, from := range p.Places {
		inFeed, err := h.owedInFeed(heavy.Mark(ctx), f, from, enough)
		if err != nil {
			return owed{}, err
		}
		total.count += inFeed.count
		total.more = total.more || inFeed.more
		if !inFeed.oldest.IsZero() {
			total.include(inFeed.oldest)
		}
	}
	return total, nil
}

func (h *hook) owedInFeed(ctx context.Context, f feed, from place, enough int) (owed, error) {
	var found owed
	for range countedPages {
		page, err := h.newReader().nextPage(ctx, f, from)
		if errors.Is(err, attribution.ErrStaleCursor) {
			break // The store has been restored, and the dispatcher has yet to find its place.
		}
		if err != nil {
			return owed{}, err
		}
		for _, m := range page.wanted {
			found.count++
			found.include(m.at)
		}
		if !page.full {
			return found, nil
		}
		if found.count >= enough {
			break
		}
		from = page.to
	}
	found.more = true
	if found.count == 0 {
		found.oldest = from.Reached // Whatever is owed was recorded after this.
	}
	return found, nil
}
