package catalog

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

var (
	errNoBatch     = problem.New(problem.NotFound, "there is no such batch").Named("no_such_batch")
	batchIDPattern = regexp.MustCompile(`^[a-z0-9]{1,32}$`)
)

// AddBatch stores a batch before its links. If there is one of the same id, an earlier try stored it, and it stays.
func (c *Catalog) AddBatch(ctx context.Context, app *link.App, b *link.Batch) error {
	record := state.Batch.At(app.Space(), b.ID)
	added, err := record.Add(ctx, c.store, *b)
	if err != nil {
		return err
	}
	// If the app has been deleted meanwhile, its clean-up may already have passed this record.
	live, err := c.spaceIsLive(ctx, app.ID, app.Space())
	if err == nil && !live {
		_ = record.Delete(ctx, c.store) // If this fails, the record stays where nobody sees it.
		return errNoApp
	}
	if added {
		activity.Record(ctx, app, activity.Change{Action: activity.BatchCreated, Object: b.ID, After: fieldsOfBatch(b)})
	}
	return err
}

// Batches reads an app's batches from the store, newest first.
func (c *Catalog) Batches(ctx context.Context, app *link.App) ([]*link.Batch, error) {
	values, err := state.Batch.At(app.Space()).List(ctx, c.store)
	if err != nil {
		return nil, err
	}
	batches := make([]*link.Batch, 0, len(values))
	for _, b := range values {
		if !b.Deleted {
			batches = append(batches, b)
		}
	}
	slices.SortFunc(batches, func(a, b *link.Batch) int { return b.CreatedAt.Compare(a.CreatedAt) })
	return batches, nil
}

// LoadBatch reads one of an app's batches from the store.
func (c *Catalog) LoadBatch(ctx context.Context, app *link.App, id string) (*link.Batch, error) {
	if !batchIDPattern.MatchString(id) {
		return nil, errNoBatch
	}
	b, err := c.readBatch(ctx, batchKey(app.Space(), id))
	return b, orNotFound(err, errNoBatch)
}

// batchKey names a batch in the cache.
func batchKey(space, id string) string { return space + "/" + id }

// readBatch returns store.ErrNotFound for a batch that is missing or deleted.
func (c *Catalog) readBatch(ctx context.Context, key string) (*link.Batch, error) {
	space, id, _ := strings.Cut(key, "/")
	b, err := state.Batch.At(space, id).Get(ctx, c.store)
	if err != nil {
		return nil, err
	}
	if b == nil || b.Deleted {
		return nil, store.ErrNotFound
	}
	return b, nil
}

// ChangeBatch stores what change does to a batch as it is now. Change is called again if another comes between.
func (c *Catalog) ChangeBatch(ctx context.Context, app *link.App, id string, change func(*link.Batch) error) (b *link.Batch, _ error) {
	if !batchIDPattern.MatchString(id) {
		return nil, errNoBatch
	}
	err := state.Batch.At(app.Space(), id).Edit(ctx, c.store, func(stored *link.Batch) (*link.Batch, error) {
		if stored == nil || stored.Deleted {
			return nil, errNoBatch
		}
		b = stored
		return b, change(b)
	})
	if err != nil {
		return nil, err
	}
	if b.Deleted {
		c.batches.forget(batchKey(app.Space(), id))
	} else {
		c.batches.remember(batchKey(app.Space(), id), b)
	}
	return b, nil
}

// BatchRows returns a part of a batch's index, which is empty if the upload never came so far.
func (c *Catalog) BatchRows(ctx context.Context, b *link.Batch, part int) ([]store.BatchRow, error) {
	return indexPart(b, part).GetOrZero(ctx, c.store)
}

func indexPart(b *link.Batch, part int) state.Kind[[]store.BatchRow] {
	return state.BatchRows.At(b.Shared.Space(), b.ID, strconv.Itoa(part))
}

// BatchLinks reads the links of a batch's rows from first on. It has nil for one that is gone, or whose row has no code.
func (c *Catalog) BatchLinks(ctx context.Context, b *link.Batch, first int, rows []store.BatchRow) ([]*link.Link, error) {
	links := make([]*link.Link, len(rows))
	return links, parallel.Each(ctx, len(rows), func(ctx context.Context, i int) error {
		if rows[i].Code == "" {
			return nil
		}
		l, err := c.store.Link(ctx, rows[i].Code)
		if err == nil && l.Batch == b.ID && l.BatchRow == first+i {
			links[i] = b.Over(l)
		}
		return orNotFound(err, nil)
	})
}

// EachBatchPart visits, in upload order, the rows of a batch that have been given links, with BatchLinks of them.
func (c *Catalog) EachBatchPart(ctx context.Context, b *link.Batch, visit func(first int, rows []store.BatchRow, links []*link.Link) error) error {
	for first := 0; first < b.Created; first += store.RowsPerPart {
		if err := ctx.Err(); err != nil {
			return store.Failure(err)
		}
		rows, err := c.BatchRows(ctx, b, first/store.RowsPerPart)
		if err != nil {
			return err
		}
		if len(rows) == 0 {
			return errNoBatch // It has been cleaned up meanwhile.
		}
		links, err := c.BatchLinks(ctx, b, first, rows)
		if err != nil {
			return err
		}
		if err := visit(first, rows, links); err != nil {
			return err
		}
	}
	return nil
}
