package attribution

import (
	"context"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/store"
)

// A tie is stored twice: in its install's usersMark, which decides, and in its user's index, which only says
// where to look. The index is written first, so a write that stops half way leaves no tie that cannot be found.

const (
	// An install keeps this many ties of each kind. The earliest make room for new ones, so a stranger cannot push out a verified tie.
	maxUnverifiedTies, maxVerifiedTies = 20, 200
)

// tie says that a user has been seen on an install.
type tie struct {
	UserID string `json:"user_id"`
	// VerifiedAt is the time of an event that came with a key, or zero if none has.
	VerifiedAt time.Time `json:"verified_at,omitzero"`
	// IndexedUntil is how long the user's index is sure to list the install. Like the store's lifetimes, it is by the system's clock.
	IndexedUntil time.Time `json:"indexed_until,omitzero"`
}

// tie is what the event says of its install. One that was sent there by its user's id is no news of where the user is.
func (e *Event) tie() tie {
	if e.Verified && !e.ByUser {
		return tie{UserID: e.UserID, VerifiedAt: e.At}
	}
	return tie{UserID: e.UserID}
}

func (t tie) verified() bool { return !t.VerifiedAt.IsZero() }

// joinedWith returns the tie with the later of two verifications.
func (t tie) joinedWith(other tie) tie {
	if other.VerifiedAt.After(t.VerifiedAt) {
		t.VerifiedAt = other.VerifiedAt
	}
	return t
}

// withTie returns a list in which a user has one tie, which is the last.
func withTie(ties []tie, added tie) []tie {
	i := slices.IndexFunc(ties, func(t tie) bool { return t.UserID == added.UserID })
	if i < 0 {
		return append(ties, added)
	}
	joined := ties[i].joinedWith(added)
	return append(slices.Delete(ties, i, i+1), joined)
}

// tiesIn returns the ties of an install's mark and of its events. Events that format 2 stored are in no mark at first.
func tiesIn(history store.History) ([]tie, error) {
	var ties []tie
	if i := slices.IndexFunc(history.Events, func(e store.Event) bool { return e.ID == usersMark }); i >= 0 {
		var err error
		ties, err = decodeList[tie](history.Events[i].Data)
		if err != nil {
			return nil, err
		}
	}
	events, err := listedEvents(history)
	if err != nil {
		return nil, err
	}
	for _, event := range events {
		if event.UserID != "" {
			ties = withTie(ties, event.tie())
		}
	}
	return ties, nil
}

// tieTo returns the zero tie if the install has none to the user.
func (a *installState) tieTo(userID string) tie {
	i := slices.IndexFunc(a.ties, func(t tie) bool { return t.UserID == userID })
	if i < 0 {
		return tie{}
	}
	return a.ties[i]
}

// updateTies adds a tie, unless it has no user, and makes all the install's ties last as long as a renewal would make the install.
// It writes only if one is new, newly verified or about to run out.
func (a *installState) updateTies(ctx context.Context, added tie) error {
	ties := slices.Clone(a.ties)
	known := a.tieTo(added.UserID)
	if added.UserID != "" && (known.UserID == "" || added.verified() && !known.verified()) {
		ties = withTie(ties, added)
		ties[len(ties)-1].IndexedUntil = time.Time{}
	}
	return a.indexTies(ctx, ties, func(t tie) bool { return t.IndexedUntil.Before(a.neededUntil()) })
}

// indexTies writes the ties that are due to their users' indexes, and then makes the list the install's.
func (a *installState) indexTies(ctx context.Context, ties []tie, due func(tie) bool) error {
	if !slices.ContainsFunc(ties, due) {
		return nil
	}
	refused := make([]bool, len(ties))
	err := parallel.Each(ctx, len(ties), func(ctx context.Context, i int) error {
		if !due(ties[i]) {
			return nil
		}
		listed, err := a.index(ctx, &ties[i])
		refused[i] = !listed
		return err
	})
	if err != nil {
		return err
	}

	var kept []tie
	room := map[bool]int{false: maxUnverifiedTies, true: maxVerifiedTies}
	for i, t := range slices.Backward(ties) {
		if !refused[i] && room[t.verified()] > 0 {
			room[t.verified()]--
			kept = append(kept, t)
		}
	}
	slices.Reverse(kept)
	return a.setTies(ctx, kept)
}

func (a *installState) setTies(ctx context.Context, ties []tie) error {
	if slices.Equal(ties, a.ties) {
		return nil
	}
	if err := a.write(ctx, a.prepareMark(usersMark, ties)); err != nil {
		return err
	}
	a.ties = ties
	return nil
}

// neededUntil is when the install would end if it were renewed now.
func (a *installState) neededUntil() time.Time {
	return time.Now().Add(max(a.KeepInstalls, a.stored.Keep))
}
