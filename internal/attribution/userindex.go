package attribution

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

const (
	// A user's index lists this many installs of each kind. More unverified ones are refused, so that a stranger
	// cannot push out the user's own. More verified ones take the place of the earliest.
	maxUnverifiedInstalls, maxVerifiedInstalls = 100, 500
	// An entry is given this part of an install's lifetime more than it needs, so that it is seldom renewed.
	spareLifetimeDivisor = 6
)

var userIndexes = state.Bind[userIndex](state.UserIndex)

// userIndex lists the installs that may be tied to one user. It expires with them.
type userIndex struct {
	Entries []indexEntry `json:"installs"`
	// IncompleteUntil is how long the user may have installs that there was no room for.
	IncompleteUntil time.Time `json:"incomplete_until,omitzero"`
}

type indexEntry struct {
	Install string `json:"install"`
	// VerifiedAt is the time of the latest event that tied the two with a key.
	VerifiedAt time.Time `json:"verified_at,omitzero"`
	Until      time.Time `json:"until"`
}

func (e indexEntry) verified() bool { return !e.VerifiedAt.IsZero() }

// indexOf names the index by a hash, since a user's id can be any text.
func indexOf(app *link.App, userID string) state.Kind[userIndex] {
	sum := sha256.Sum256([]byte(userID))
	return userIndexes.At(app.Space(), hex.EncodeToString(sum[:16]))
}

// readUserIndex is for finding a user, so it first waits for all stored events to be indexed.
func (s *Service) readUserIndex(ctx context.Context, app *link.App, userID string) (userIndex, error) {
	if err := s.awaitUserIndexing(ctx); err != nil {
		return userIndex{}, err
	}
	return indexOf(app, userID).GetOrZero(ctx, s.Store)
}

func (x *userIndex) incomplete() bool { return x.IncompleteUntil.After(time.Now()) }

func (x *userIndex) verifiedLatestFirst() []indexEntry {
	verified := slices.DeleteFunc(slices.Clone(x.Entries), func(e indexEntry) bool { return !e.verified() })
	// Of two with the same time, the one that was written later is the later in the list.
	slices.Reverse(verified)
	slices.SortStableFunc(verified, func(a, b indexEntry) int { return b.VerifiedAt.Compare(a.VerifiedAt) })
	return verified
}

// entryFor returns the zero entry for an install that is not listed.
func (x *userIndex) entryFor(installID string) indexEntry {
	i := slices.IndexFunc(x.Entries, func(e indexEntry) bool { return e.Install == installID })
	if i < 0 {
		return indexEntry{}
	}
	return x.Entries[i]
}

func (x *userIndex) remove(installIDs ...string) {
	x.Entries = slices.DeleteFunc(x.Entries, func(e indexEntry) bool { return slices.Contains(installIDs, e.Install) })
}

// put adds an entry or brings it up to date. Unless the entry is new or newly verified, that is done only
// if the old one would end before needed. It reports whether anything changed.
func (x *userIndex) put(entry indexEntry, needed time.Time) (changed bool) {
	old := x.entryFor(entry.Install)
	if !old.Until.Before(needed) && !entry.VerifiedAt.After(old.VerifiedAt) {
		return false
	}
	entry.VerifiedAt, entry.Until = later(entry.VerifiedAt, old.VerifiedAt), later(entry.Until, old.Until)
	x.remove(entry.Install)
	x.Entries = slices.DeleteFunc(x.Entries, func(e indexEntry) bool { return e.Until.Before(time.Now()) })

	verified := x.verifiedLatestFirst()
	if !entry.verified() && len(x.Entries)-len(verified) >= maxUnverifiedInstalls {
		if !x.IncompleteUntil.Before(needed) {
			return false
		}
		x.IncompleteUntil = entry.Until
		return true
	}
	if entry.verified() && len(verified) >= maxVerifiedInstalls {
		earliest := verified[len(verified)-1]
		x.remove(earliest.Install)
		x.IncompleteUntil = later(x.IncompleteUntil, earliest.Until)
	}
	x.Entries = append(x.Entries, entry)
	return true
}

// end is when the last of the index's parts runs out.
func (x *userIndex) end() time.Time {
	end := x.IncompleteUntil
	for _, entry := range x.Entries {
		end = later(end, entry.Until)
	}
	return end
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// editUserIndex stores what change does to a user's index, and returns the index. Change reports whether it did
// anything, and is called again on a newer index. Most calls change nothing, and so cost one read.
func (s *Service) editUserIndex(ctx context.Context, app *link.App, userID string, change func(*userIndex) bool) (*userIndex, error) {
	stored := indexOf(app, userID)
	index, err := stored.GetOrZero(ctx, s.Store)
	if err != nil {
		return nil, err
	}
	if !change(&index) {
		return &index, nil
	}
	// The lifetime must be given before the edit. If the index then turns out to need a longer one, the edit is made anew.
	for {
		end := index.end()
		err := stored.For(time.Until(end)).Edit(ctx, s.Store, func(current *userIndex) (*userIndex, error) {
			index = *cmp.Or(current, &userIndex{})
			change(&index)
			if index.end().After(end) {
				return nil, store.ErrChanged
			}
			if len(index.Entries) == 0 && !index.incomplete() {
				return nil, nil
			}
			return &index, nil
		})
		if !errors.Is(err, store.ErrChanged) {
			return &index, err
		}
	}
}

// index lists the install in the index of a tie's user, and sets the tie's IndexedUntil. It reports false if there is no room.
func (a *installState) index(ctx context.Context, t *tie) (listed bool, _ error) {
	needed := a.neededUntil()
	until := needed.Add(a.KeepInstalls / spareLifetimeDivisor).UTC().Truncate(time.Millisecond)
	index, err := a.editUserIndex(ctx, a.app, t.UserID, func(x *userIndex) bool {
		return x.put(indexEntry{Install: a.id, VerifiedAt: t.VerifiedAt, Until: until}, needed)
	})
	if err != nil {
		return false, err
	}
	t.IndexedUntil = index.entryFor(a.id).Until
	return !t.IndexedUntil.IsZero(), nil
}

// unindex takes installs out of a user's index.
func (s *Service) unindex(ctx context.Context, app *link.App, userID string, installIDs ...string) error {
	_, err := s.editUserIndex(ctx, app, userID, func(x *userIndex) bool {
		before := len(x.Entries)
		x.remove(installIDs...)
		return len(x.Entries) < before
	})
	return err
}
