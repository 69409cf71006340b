package activity

import (
	"context"
	"time"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/ticks"
)

const (
	retryInterval = time.Second
	pruneInterval = time.Hour
	pruneStep     = 256
)

// Run stores the entries that are waiting and deletes old ones, until the context ends.
// Every server prunes: a deletion can be repeated, and finding nothing to delete takes one read for each app.
func (l *Log) Run(ctx context.Context, apps func() []*link.App) {
	var prunedAt time.Time
	for range ticks.Every(ctx, retryInterval) {
		if l.Flush(ctx) != nil || time.Since(prunedAt) < pruneInterval {
			continue // Each waiting entry has been logged, and the catalog reports an outage.
		}
		prunedAt = time.Now()
		for _, app := range append([]*link.App{nil}, apps()...) {
			err := l.prune(heavy.Mark(capacity.Essential(ctx)), spaceOf(app))
			if err != nil && ctx.Err() == nil {
				l.logger.Warn("cannot delete old activity now; it will be tried again", "app", spaceOf(app), "error", err)
			}
		}
	}
}

// oldest is the id after which entries are too old to keep.
func (l *Log) oldest() string { return idAt(l.now().Add(-Keep)) }

func (l *Log) prune(ctx context.Context, space string) error {
	records := recordsIn(space)
	for {
		old, err := records.Page(ctx, l.store, l.oldest(), pruneStep)
		if err != nil || len(old) == 0 {
			return err
		}
		for _, item := range old {
			// The mark goes first, because only the record leads to it.
			if mark, indexed := item.Value.mark(space); indexed {
				if err := mark.Delete(ctx, l.store); err != nil {
					return err
				}
			}
			if err := records.At(item.ID).Delete(ctx, l.store); err != nil {
				return err
			}
		}
	}
}
