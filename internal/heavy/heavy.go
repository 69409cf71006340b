// Package heavy keeps reports, downloads and clean-ups out of visitors' way. A Queue bounds how many
// of them run at once, and the stores give the calls of a marked context connections of their own.
package heavy

import "context"

type markKey struct{}

// Mark returns a context whose calls to the store may wait, so that visitors' calls need not.
func Mark(ctx context.Context) context.Context { return context.WithValue(ctx, markKey{}, true) }

// Marked reports whether a context comes from Mark.
func Marked(ctx context.Context) bool { return ctx.Value(markKey{}) != nil }
