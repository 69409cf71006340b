package access

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
)

const (
	// An app's key is this, the app's id, "_" and a secret.
	appKeyPrefix = "dlk_"
	// shownSecret is how many of a secret's 26 characters are stored and listed. The rest still has 100 random bits.
	shownSecret  = 6
	idLength     = 16
	maxKeysOfApp = 50
	maxKeyName   = 100
)

// KeySettings are what an admin chooses for a new key.
type KeySettings struct {
	Name     string `json:"name"`
	ReadOnly bool   `json:"read_only"`
	// ExpiresAt is zero for a key that works until it is revoked.
	ExpiresAt time.Time `json:"expires_at,omitzero"`
}

// AppKey describes a key without revealing it.
type AppKey struct {
	ID string `json:"id"`
	KeySettings
	CreatedAt time.Time `json:"created_at"`
	// Prefix is the key's first characters. A key from an earlier release has none, and its uses of that time were not recorded.
	Prefix string `json:"prefix,omitempty"`
	// LastUsedAt is zero if no use has been recorded. It may be behind by useInterval.
	LastUsedAt time.Time `json:"last_used_at,omitzero"`
}

// Expired reports whether the key has stopped working by a time.
func (s KeySettings) Expired(at time.Time) bool {
	return !s.ExpiresAt.IsZero() && !at.Before(s.ExpiresAt)
}

type storedKey struct {
	AppKey
	Hash string `json:"hash"`
}

var appKeys = state.Bind[storedKey](state.AppKey)

// Issue makes a key for one app and returns it. That is the only time it can be shown.
func (k *Keys) Issue(ctx context.Context, app *link.App, settings KeySettings) (AppKey, string, error) {
	settings.Name = strings.TrimSpace(settings.Name)
	if settings.Name == "" || utf8.RuneCountInString(settings.Name) > maxKeyName {
		return AppKey{}, "", problem.Invalid("name", "must say who or what the key is for, in at most %d characters", maxKeyName).Named("key_name")
	}
	now := k.now().UTC()
	if settings.Expired(now) {
		return AppKey{}, "", problem.Invalid("expires_at", "has already passed, so the key would never work").Named("key_expiry_passed")
	}
	existing, err := k.List(ctx, app)
	if err != nil {
		return AppKey{}, "", err
	}
	if len(existing) >= maxKeysOfApp {
		return AppKey{}, "", problem.New(problem.Conflict, "an app can have %d keys; revoke one first", maxKeysOfApp).Named("too_many_keys")
	}
	start, secret := appKeyPrefix+app.ID+"_", rand.Text()
	stored := storedKey{Hash: hashKey(start + secret)}
	stored.AppKey = AppKey{ID: stored.Hash[:idLength], KeySettings: settings, CreatedAt: now.Truncate(time.Millisecond), Prefix: start + secret[:shownSecret]}
	if err := appKeys.At(app.Space(), stored.ID).Set(ctx, k.values, stored); err != nil {
		return AppKey{}, "", err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.KeyCreated, Object: stored.ID, After: settings})
	return stored.AppKey, start + secret, nil
}

// List returns an app's keys, oldest first.
func (k *Keys) List(ctx context.Context, app *link.App) ([]AppKey, error) {
	values, err := appKeys.At(app.Space()).List(ctx, k.values)
	if err != nil {
		return nil, err
	}
	keys := make([]AppKey, 0, len(values))
	for _, stored := range values {
		keys = append(keys, stored.AppKey)
	}
	slices.SortFunc(keys, func(a, b AppKey) int { return a.CreatedAt.Compare(b.CreatedAt) })
	return keys, nil
}

// Revoke ends a key at once, on every server.
func (k *Keys) Revoke(ctx context.Context, app *link.App, id string) error {
	key := appKeys.At(app.Space(), id)
	stored, err := key.Get(ctx, k.values)
	if err != nil {
		return err
	}
	if stored == nil {
		return problem.New(problem.NotFound, "the app has no such key").Named("no_key")
	}
	if err := key.Delete(ctx, k.values); err != nil {
		return err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.KeyRevoked, Object: id, Before: stored.KeySettings})
	return nil
}
