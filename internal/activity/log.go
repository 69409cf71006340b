package activity

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"log/slog"
	"math"
	"regexp"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
)

const (
	// Keep is how long an entry is kept.
	Keep = 180 * 24 * time.Hour
	// writeTimeout bounds how long a request waits for its entry to be stored.
	writeTimeout = 5 * time.Second
	// maxUnsaved bounds the entries that wait in memory for the store.
	maxUnsaved = 10_000
)

var (
	appRecords    = state.Bind[record](state.Activity)
	serverRecords = state.Bind[record](state.ServerActivity)
	idPattern     = regexp.MustCompile(`^[0-9a-f]{24}$`)
)

// record is an entry as it is stored.
type record struct {
	Entry
	Former *link.Link `json:"former,omitempty"`
}

// unsaved is a record with the space of its app, which is "" for the server's log.
type unsaved struct {
	space string
	record
}

// Log is the activity of all apps in a store.
type Log struct {
	store  state.Store
	now    func() time.Time
	logger *slog.Logger

	mu      sync.Mutex
	unsaved []unsaved
}

// New returns a store's log. A server must call Run, and anything that records must call Flush at its end.
func New(store state.Store, now func() time.Time, logger *slog.Logger) *Log {
	return &Log{store: store, now: now, logger: logger}
}

func spaceOf(app *link.App) string {
	if app == nil {
		return ""
	}
	return app.Space()
}

func recordsIn(space string) state.Kind[record] {
	if space == "" {
		return serverRecords
	}
	return appRecords.At(space)
}

// idAt starts the ids of the entries made at a time. Later times sort first, so a range read gives the newest entries.
func idAt(at time.Time) string { return fmt.Sprintf("%016x", math.MaxInt64-at.UnixMicro()) }

// newID has a random end, since two servers may record in the same microsecond.
func newID(at time.Time) string {
	random := make([]byte, 4)
	_, _ = rand.Read(random) // It never fails.
	return idAt(at) + hex.EncodeToString(random)
}

// mark is the entry's place in the index of its link or batch. Other entries have none.
func (e Entry) mark(space string) (_ state.Kind[state.Mark], indexed bool) {
	subject := e.Action.Subject()
	return state.ActivityOf.At(space, subject, e.Object, e.ID), subject == "link" || subject == "batch"
}

func (l *Log) add(ctx context.Context, app *link.App, author Author, change Change, changes Changes) {
	at := l.now().UTC()
	entry := Entry{
		ID: newID(at), At: at, Author: author, Action: change.Action, Object: change.Object,
		Changes: changes, Restorable: change.Former != nil,
	}
	added := unsaved{spaceOf(app), record{entry, change.Former}}
	err := l.save(context.WithoutCancel(ctx), added)
	if err == nil {
		return
	}
	// This line is all that remains if the server dies before the store is back.
	l.logger.Error("cannot record a change in the activity log now", "app", added.space, "key", author.Key, "action", entry.Action, "object", entry.Object, "error", err)
	l.keepForLater(added)
}

// save can be repeated. A full store takes its writes, because it takes the deletions that they describe.
func (l *Log) save(ctx context.Context, added unsaved) error {
	ctx, cancel := context.WithTimeout(capacity.Essential(ctx), writeTimeout)
	defer cancel()
	var writes errgroup.Group
	writes.Go(func() error { return recordsIn(added.space).At(added.ID).Set(ctx, l.store, added.record) })
	if mark, indexed := added.mark(added.space); indexed {
		writes.Go(func() error { return mark.Set(ctx, l.store, state.Mark{}) })
	}
	return writes.Wait()
}

func (l *Log) keepForLater(entries ...unsaved) {
	l.mu.Lock()
	defer l.mu.Unlock()
	room := maxUnsaved - len(l.unsaved)
	l.unsaved = append(l.unsaved, entries[:min(room, len(entries))]...)
}

// Flush stores the entries that the store has failed to take so far.
func (l *Log) Flush(ctx context.Context) error {
	l.mu.Lock()
	waiting := l.unsaved
	l.unsaved = nil
	l.mu.Unlock()

	for i, added := range waiting {
		if err := l.save(ctx, added); err != nil {
			l.keepForLater(waiting[i:]...)
			return fmt.Errorf("%d entries of the activity log are not stored: %w", len(waiting)-i, err)
		}
	}
	return nil
}
