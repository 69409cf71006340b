package store

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/link"
)

// Apps stores apps by id.
type Apps interface {
	// PutApp stores an app in place of any other of its id.
	//
	// Deprecated: Use EditApp, which cannot overwrite a change made meanwhile.
	PutApp(ctx context.Context, app *link.App) error
	App(ctx context.Context, id string) (*link.App, error)
	// Apps returns all apps, ordered by id.
	Apps(ctx context.Context) ([]*link.App, error)
	// EditApp replaces an app with what edit makes of it, where nil is no app. If another write
	// comes between, edit is called again. An error of edit's is returned as it is.
	EditApp(ctx context.Context, id string, edit func(*link.App) (*link.App, error)) error
	// CloseSpace refuses, for ClosedKeep, the installs, events and counts of servers that have not yet heard of a deletion.
	CloseSpace(ctx context.Context, app string) error
	// EmptySpace deletes an app's links, installs, events, counters and expiring values, and tells
	// progress how many went in each step. It can be repeated, by several servers at once.
	EmptySpace(ctx context.Context, app string, progress func(deleted int)) error
	// DeleteApp is EmptySpace, and then deletes the app.
	//
	// Deprecated: Use EditApp to delete the app, and then CloseSpace and EmptySpace.
	DeleteApp(ctx context.Context, id string) error
}

// ClosedKeep is how long a space stays closed, unless its app is imported.
const ClosedKeep = 30 * 24 * time.Hour

// Deletions starts the names of the values, one for each space, that say it is still to be emptied. Importing its app deletes the value.
const Deletions = "deletions/"

// UsedIDs starts the names of the values that mark each id which some app has had.
const UsedIDs = "used-ids/"

// Links stores links by code, which is unique across apps. A link of a batch is given as it was
// last written, without the batch's later edits (see link.Batch.Over), and only its batch's index lists it.
// A share is given as what it adds to its template (see link.Share). Only EachShare lists it, and it is deleted at its KeptUntil.
type Links interface {
	// AddLinks stores each link whose code is free, and reports which those were.
	AddLinks(ctx context.Context, links []*link.Link) (added []bool, err error)
	// ReplaceLink overwrites a link that exists. Its app and creation time must not change.
	//
	// Deprecated: Use EditLink, which cannot overwrite a change made meanwhile.
	ReplaceLink(ctx context.Context, l *link.Link) error
	// EditLink is EditApp for a link that exists. Its app, code and creation time must not change.
	EditLink(ctx context.Context, code string, edit func(*link.Link) (*link.Link, error)) error
	Link(ctx context.Context, code string) (*link.Link, error)
	// Spellings returns the codes that have capitals and equal a lower-case one but for that. Some may have no link.
	Spellings(ctx context.Context, lower string) ([]string, error)
	// Links returns an app's links, newest first. Fewer than the limit means there are no more.
	Links(ctx context.Context, query LinkQuery) ([]*link.Link, error)
	// EachShare visits an app's shares, some at a time and in no order. One may come twice. It may read every link of the store.
	EachShare(ctx context.Context, app string, visit func([]*link.Link) error) error
	// DeleteLink deletes a link that exists.
	//
	// Deprecated: Use EditLink with an edit that returns nil.
	DeleteLink(ctx context.Context, code string) error
}

// LinkQuery selects a page of links.
type LinkQuery struct {
	App string
	// CustomOnly selects links that have CustomCode set.
	CustomOnly bool
	// After is the LinkPosition of the last link of the page before, or "".
	After string
	Limit int
}

// LinkPosition is a link's place in its app's list. Positions sort as text, oldest first.
func LinkPosition(l *link.Link) string {
	return fmt.Sprintf("%014x.%s", l.CreatedAt.UnixMicro(), l.Code)
}

// Values stores small named values: keys, tickets, locks. A keep of 0 is for good.
type Values interface {
	Value(ctx context.Context, name string) ([]byte, error)
	SetValue(ctx context.Context, name string, value []byte, keep time.Duration) error
	// AddValue sets a value only if the name has none, and reports whether it did.
	AddValue(ctx context.Context, name string, value []byte, keep time.Duration) (bool, error)
	// ValuesUnder returns the values kept for good whose names start with prefix.
	ValuesUnder(ctx context.Context, prefix string) (map[string][]byte, error)
	DeleteValue(ctx context.Context, name string) error
}

// ValueEdits changes values without losing a concurrent change.
type ValueEdits interface {
	// EditValue is Apps.EditApp for a value, where an empty one is none. Two edits at
	// once that have the same result may both succeed as one.
	EditValue(ctx context.Context, name string, keep time.Duration, edit func([]byte) ([]byte, error)) error
}

// ValuePages reads ranges of values that are too large to hold in memory.
type ValuePages interface {
	// ValuesAfter returns, ordered by name, the first values kept for good whose names start with
	// prefix and sort after prefix+after. It returns fewer than limit only at the end of the range.
	ValuesAfter(ctx context.Context, prefix, after string, limit int) ([]Value, error)
}

// AppValues starts the names of the values that are deleted with an app.
func AppValues(app string) string { return "apps/" + app + "/" }

// SpaceOfValue is the inverse of AppValues.
func SpaceOfValue(name string) (app string, ofApp bool) {
	rest, ofApp := strings.CutPrefix(name, "apps/")
	app, _, _ = strings.Cut(rest, "/")
	return app, ofApp
}
