package activity

import (
	"context"
	"slices"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
)

var (
	errNoEntry       = problem.New(problem.NotFound, "the activity log has no such entry").Named("no_entry")
	errNotRestorable = problem.New(problem.Conflict, "only a link that was changed or deleted can be put back").Named("not_restorable")
	errCursor        = problem.Invalid("cursor", "is not a cursor of this list").Named("cursor")
	errTwoObjects    = problem.Invalid("batch", "cannot be given together with link").Named("link_or_batch")
)

// Query asks for a page of a log.
type Query struct {
	// App is nil for the server's log.
	App *link.App
	// Link is a code and Batch an id. One of them may be set, to get only its entries.
	Link, Batch string
	Cursor      string
	Limit       int
}

// List returns entries, newest first, and the cursor of the next page if there is one.
func (l *Log) List(ctx context.Context, query Query) (entries []Entry, next string, _ error) {
	if query.Cursor != "" && !idPattern.MatchString(query.Cursor) {
		return nil, "", errCursor
	}
	items, err := l.read(ctx, query, query.Limit+1)
	if err != nil {
		return nil, "", err
	}
	oldest := l.oldest()
	items = slices.DeleteFunc(items, func(item state.Item[record]) bool { return item.ID > oldest })
	if len(items) > query.Limit {
		items = items[:query.Limit]
		next = items[query.Limit-1].ID
	}
	entries = make([]Entry, 0, len(items))
	for _, item := range items {
		if item.Value != nil {
			entries = append(entries, item.Value.Entry)
		}
	}
	return entries, next, nil
}

func (l *Log) read(ctx context.Context, query Query, limit int) ([]state.Item[record], error) {
	space := spaceOf(query.App)
	switch {
	case query.Link != "" && query.Batch != "":
		return nil, errTwoObjects
	case query.Link != "":
		return l.readMarked(ctx, space, state.ActivityOf.At(space, "link", query.Link), query.Cursor, limit)
	case query.Batch != "":
		return l.readMarked(ctx, space, state.ActivityOf.At(space, "batch", query.Batch), query.Cursor, limit)
	}
	return recordsIn(space).Page(ctx, l.store, query.Cursor, limit)
}

// readMarked reads the records that an index lists. An item has no value if its record is still to be stored.
func (l *Log) readMarked(ctx context.Context, space string, index state.Kind[state.Mark], cursor string, limit int) ([]state.Item[record], error) {
	marks, err := index.Page(ctx, l.store, cursor, limit)
	if err != nil {
		return nil, err
	}
	items := make([]state.Item[record], len(marks))
	return items, parallel.Each(ctx, len(marks), func(ctx context.Context, i int) (err error) {
		items[i].ID = marks[i].ID
		items[i].Value, err = recordsIn(space).At(marks[i].ID).Get(ctx, l.store)
		return err
	})
}

// FormerLink returns a link as it was before the change that an entry records.
func (l *Log) FormerLink(ctx context.Context, app *link.App, id string) (*link.Link, error) {
	if !idPattern.MatchString(id) || id > l.oldest() {
		return nil, errNoEntry
	}
	stored, err := recordsIn(app.Space()).At(id).Get(ctx, l.store)
	if err != nil {
		return nil, err
	}
	if stored == nil {
		return nil, errNoEntry
	}
	if stored.Former == nil {
		return nil, errNotRestorable
	}
	return stored.Former, nil
}
