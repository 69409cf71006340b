package attribution

import (
	"bytes"
	"context"
	"errors"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// installState is an install as it was read, with its last opens and its ties to users.
// Its writes are refused with store.ErrChanged if another has come between.
type installState struct {
	*Service
	app    *link.App
	id     string
	stored store.Excerpt
	// opens are oldest first.
	opens []linkOpen
	ties  []tie
}

// readState also reads the events of some ids. It does not fail for an install that has no answer.
func (s *Service) readState(ctx context.Context, app *link.App, installID string, eventIDs ...string) (*installState, error) {
	excerpt, err := s.Store.Excerpt(ctx, app.Space(), installID, append(eventIDs, opensMark, usersMark)...)
	if err != nil {
		return nil, err
	}
	a := &installState{Service: s, app: app, id: installID, stored: excerpt}
	a.opens, err = decodeList[linkOpen](excerpt.Events[opensMark])
	if err != nil {
		return nil, err
	}
	a.ties, err = decodeList[tie](excerpt.Events[usersMark])
	if err != nil {
		return nil, err
	}
	return a, nil
}

// decodeList reads a mark, which may be missing.
func decodeList[T any](data []byte) ([]T, error) {
	if data == nil {
		return nil, nil
	}
	list, err := store.Decode[[]T](data, nil)
	if err != nil {
		return nil, err
	}
	return *list, nil
}

// changeState runs a change on an install's state, and again on a new reading if another write came between.
func (s *Service) changeState(ctx context.Context, app *link.App, installID string, change func(*installState) error) error {
	for {
		a, err := s.readState(ctx, app, installID)
		if err != nil {
			return err
		}
		if err := change(a); !errors.Is(err, store.ErrChanged) {
			return err
		}
	}
}

func (a *installState) exists() bool { return len(a.stored.Data) > 0 }

// marks is how many of the install's stored events are the two marks, which must not take the room of real ones.
func (a *installState) marks() (count int) {
	for _, id := range []string{opensMark, usersMark} {
		if a.stored.Events[id] != nil {
			count++
		}
	}
	return count
}

// prepare returns a write that adds a listed event.
func (a *installState) prepare(id string, value any) store.EventWrite {
	return store.EventWrite{
		Event:       store.Event{App: a.app.Space(), Install: a.id, ID: id, Data: store.Encode(value)},
		InstallData: a.stored.Data, Keep: a.KeepInstalls,
	}
}

// prepareMark returns a write that replaces a mark as it was read.
func (a *installState) prepareMark(id string, value any) store.EventWrite {
	write := a.prepare(id, value)
	write.Unlisted, write.Replacing = true, a.stored.Events[id]
	return write
}

func (a *installState) write(ctx context.Context, write store.EventWrite) error {
	existing, err := a.Store.SaveEvent(ctx, write)
	if a.Recorded != nil && !write.Unlisted {
		a.Recorded(a.app)
	}
	if err != nil {
		return err
	}
	// A store that repeats a write whose answer was lost finds that very write.
	if existing != nil && !bytes.Equal(existing, write.Data) {
		return store.ErrChanged
	}
	a.stored.Events[write.ID] = write.Data
	return nil
}

// renew starts the install's lifetime anew. Call updateTies first, so that its users can find it for as long.
func (a *installState) renew(ctx context.Context) error {
	return a.Store.RenewInstall(ctx, a.app.Space(), a.id, a.KeepInstalls)
}
