package reportpage

import (
	"context"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"

	"github.com/deferlink/deferlink/store"
)

const (
	maxCached   = 500
	pagesMaxAge = 2 * time.Second
	tableMaxAge = 5 * time.Second
	// readTimeout includes the wait for a turn.
	readTimeout = 20 * time.Second
)

// cache keeps what was read for a short while, and lets concurrent readers share a read. Unlike
// the catalog's, it serves nothing old while the store is down, since the page may have been deleted.
type cache[T any] struct {
	maxAge  time.Duration
	entries *lru.Cache[string, cached[T]]
	reads   singleflight.Group
}

type cached[T any] struct {
	value  T
	readAt time.Time
}

func newCache[T any](maxAge time.Duration) *cache[T] {
	entries, _ := lru.New[string, cached[T]](maxCached)
	return &cache[T]{maxAge: maxAge, entries: entries}
}

func (c *cache[T]) get(ctx context.Context, key string, read func(context.Context) (T, error)) (T, error) {
	if entry, found := c.entries.Get(key); found && time.Since(entry.readAt) < c.maxAge {
		return entry.value, nil
	}
	return c.refresh(ctx, key, read)
}

func (c *cache[T]) refresh(ctx context.Context, key string, read func(context.Context) (T, error)) (T, error) {
	shared, err, _ := c.reads.Do(key, func() (any, error) {
		// The reader who came first may leave while others still wait.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), readTimeout)
		defer cancel()
		value, err := read(ctx)
		if err != nil && ctx.Err() != nil {
			return nil, store.Failure(err)
		}
		if err != nil {
			return nil, err
		}
		c.entries.Add(key, cached[T]{value, time.Now()})
		return value, nil
	})
	value, _ := shared.(T)
	return value, err
}
