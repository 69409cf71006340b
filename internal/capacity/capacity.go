// Package capacity is about a store that runs out of room: how full it is, and which writes it must take even so.
package capacity

import (
	"context"
	"errors"
)

// ErrFull is among the causes of a write that failed for lack of memory or disk space.
var ErrFull = errors.New("the store is full")

type essentialKey struct{}

// Essential returns a context whose writes a full store still takes. It is for the few small writes that an
// operator needs in order to delete things, and never for a write that a visitor can cause.
func Essential(ctx context.Context) context.Context {
	return context.WithValue(ctx, essentialKey{}, true)
}

// IsEssential reports whether a context comes from Essential.
func IsEssential(ctx context.Context) bool { return ctx.Value(essentialKey{}) != nil }

// Level is how close a store is to its limit. The values are those of the API.
type Level string

// The levels.
const (
	Enough     Level = ""
	NearlyFull Level = "store_nearly_full"
	Full       Level = "store_full"
)

const (
	nearlyFullPercent = 80
	// fullPercent is short of the limit, because a store refuses a write that would cross it.
	fullPercent = 99
)

// Usage is the room in a store, in bytes. For a cluster it is that of the fullest master.
type Usage struct {
	Used int64
	// Limit is 0 if the store has none.
	Limit int64
}

// Percent is how much of the limit is used, or 0 if there is no limit.
func (u Usage) Percent() int64 {
	if u.Limit == 0 {
		return 0
	}
	return 100 * u.Used / u.Limit
}

// Level says how close the usage is to the limit.
func (u Usage) Level() Level {
	switch percent := u.Percent(); {
	case percent >= fullPercent:
		return Full
	case percent >= nearlyFullPercent:
		return NearlyFull
	}
	return Enough
}

// Meter is a store that can tell how full it is.
type Meter interface {
	Usage(ctx context.Context) (Usage, error)
}
