// Package store is the contract that the SQLite and Redis stores both keep.
// Package storetest checks it.
//
// What belongs to an app is stored under its link.App.Space, which is what
// every field and argument named app holds.
package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// FormatVersion is the layout that this release writes, in both stores and in exports.
const FormatVersion = 3

var (
	// ErrNotFound means that the store answered, and has no such thing.
	ErrNotFound = errors.New("not found")
	// ErrClaimed means that another install holds the click.
	ErrClaimed = errors.New("click already claimed")
	// ErrBadCursor means that no page of this store ended at the cursor.
	ErrBadCursor = errors.New("not a cursor of this list")
	// ErrChanged means that the stored data is no longer the write's Basis. Nothing was written.
	ErrChanged = errors.New("changed meanwhile")
	// ErrFull means that an install has as many events as the write allows.
	ErrFull = errors.New("no room for more")
	// ErrSpaceClosed means that a write was for an app that has been deleted.
	ErrSpaceClosed = errors.New("the app has been deleted")
	// ErrDamaged is among the causes of a failure to decode what is stored. Trying again will not help.
	ErrDamaged = errors.New("damaged")
	// ErrUnavailable wraps every failure of the store itself.
	ErrUnavailable = errors.New("store unavailable")
)

// CheckFormat refuses data that a newer release wrote.
func CheckFormat(found int) error {
	if found > FormatVersion {
		return fmt.Errorf("the data has format %d and this release reads up to format %d: run a newer deferlink", found, FormatVersion)
	}
	return nil
}

// Failure marks an error as the store's own, and passes nil and the contract's errors through.
func Failure(err error) error {
	if err == nil || Refused(err) || errors.Is(err, ErrUnavailable) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

// Refused reports whether an error is one of the answers above, which a working store gives, rather than a failure.
func Refused(err error) bool {
	return slices.ContainsFunc([]error{ErrNotFound, ErrClaimed, ErrBadCursor, ErrChanged, ErrFull, ErrSpaceClosed}, func(refusal error) bool {
		return errors.Is(err, refusal)
	})
}

// Store is all state that outlives a request. It is safe for concurrent use.
// Whatever has a Keep is deleted, not just hidden, that long after it was written.
type Store interface {
	Apps
	Links
	Values
	ValueEdits
	ValuePages
	Sightings
	Installs
	Histories
	Activity
	Counters
	CounterScans
	CounterSets
	CounterLookups
	Backup
	Ping(ctx context.Context) error
	Close() error
}
