package handlers

import (
	"errors"
	"net/netip"
	"strings"

	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/problem"
)

// ShortKey is the length below which a key could be guessed. Only an admin key that the operator chose can be so short.
const ShortKey = 16

// KeyGuard limits wrong keys by address, without locking out the right keys that come from the same address. An address over its limit
// could still tell a right key from a wrong one, because the right one is served. That is harmless for long keys, which cannot be
// guessed. So short keys have a budget of their own, and beyond it they are not checked at all.
type KeyGuard struct{ long, short *Limiter }

// NewKeyGuard allows a steady rate of wrong keys, and a burst at once.
func NewKeyGuard(perSecond, burst float64) *KeyGuard {
	return &KeyGuard{NewLimiter(perSecond, burst), NewLimiter(perSecond, burst)}
}

// Try returns what check says of a key, or problem.RateLimited in place of too many problem.Unauthorized.
func (g *KeyGuard) Try(from netip.Addr, key string, check func() error) error {
	wrong := g.long
	if len(strings.TrimSpace(key)) < ShortKey {
		wrong = g.short
		if err := wrong.Check(from); err != nil {
			return err
		}
	}
	err := check()
	// An expired key is no guess, and its holder must go on being told why it is refused.
	if !problem.Is(err, problem.Unauthorized) || errors.Is(err, access.ErrExpired) {
		return err
	}
	if limited := wrong.Take(from); limited != nil {
		return limited
	}
	return err
}
