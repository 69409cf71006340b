// Package access issues and checks the admin key and keys limited to one app. Only their hashes
// and first characters are stored.
package access

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

var errWrongKey = problem.New(problem.Unauthorized, "the key is wrong or has been revoked").Named("wrong_key")

// ErrExpired is the problem.Unauthorized of a key that is right, but past its expiry.
var ErrExpired = problem.New(problem.Unauthorized, "the key has expired; ask an admin for a new one").Named("expired_key")

// Store is the part of the store that keys use.
type Store interface {
	state.Store
	App(ctx context.Context, id string) (*link.App, error)
}

// Keys checks and manages keys.
type Keys struct {
	values Store
	now    func() time.Time
	uses   uses
	// configured is the hash of an admin key given at start, which overrides a stored one.
	configured string
	// spaces has the space that each app was last seen to have, by its id. It only says where to look first.
	spaces sync.Map
}

// New returns the keys of a store. If adminKey is empty the stored one is used. A server also calls RecordUses.
func New(values Store, adminKey string, now func() time.Time) *Keys {
	k := &Keys{values: values, now: now, uses: newUses()}
	adminKey = strings.TrimSpace(adminKey)
	if adminKey != "" {
		k.configured = hashKey(adminKey)
	}
	return k
}

// A fast hash is enough, since stored keys are random.
func hashKey(key string) string {
	sum := sha256.Sum256([]byte(key))
	return hex.EncodeToString(sum[:])
}

// Check returns what a key may do, or problem.Unauthorized.
func (k *Keys) Check(ctx context.Context, key string) (Grant, error) {
	key = strings.TrimSpace(key)
	grant := Grant{Hash: hashKey(key)}
	if rest, limited := strings.CutPrefix(key, appKeyPrefix); limited && !sameHash(grant.Hash, k.configured) {
		grant.App = rest[:max(0, strings.LastIndex(rest, "_"))]
	}
	return k.Recheck(ctx, grant)
}

// Recheck returns a grant as its key stands, or problem.Unauthorized if that no longer works. It counts as a use of the key.
func (k *Keys) Recheck(ctx context.Context, grant Grant) (Grant, error) {
	stored, app, err := k.keyOf(ctx, grant)
	if err != nil {
		return Grant{}, err
	}
	if stored == nil || !sameHash(grant.Hash, stored.Hash) {
		return Grant{}, errWrongKey
	}
	now := k.now()
	if stored.Expired(now) {
		return Grant{}, ErrExpired
	}
	if app != nil {
		k.uses.note(app, stored, now)
	}
	grant.ReadOnly, grant.loaded = stored.ReadOnly, app
	grant.KeyName, grant.KeyID = stored.Name, stored.ID
	return grant, nil
}

// keyOf returns the key that a grant claims to come from, or nil if there is none. An app's key comes with its app.
func (k *Keys) keyOf(ctx context.Context, grant Grant) (*storedKey, *link.App, error) {
	switch {
	case grant.App == "" && k.configured != "":
		return &storedKey{Hash: k.configured}, nil, nil
	case grant.App == "":
		hash, err := state.AdminKey.Get(ctx, k.values)
		if hash == nil {
			return nil, nil, err
		}
		return &storedKey{Hash: *hash}, nil, nil
	case !link.ValidAppID(grant.App) || len(grant.Hash) < idLength:
		return nil, nil, nil
	}
	key, app, err := k.readAppKey(ctx, grant.App, grant.Hash[:idLength])
	if errors.Is(err, store.ErrNotFound) {
		k.spaces.Delete(grant.App)
		return nil, nil, nil
	}
	return key, app, err
}

// readAppKey reads a key and its app in one round trip, unless the app is new to this server or has been made anew.
func (k *Keys) readAppKey(ctx context.Context, appID, keyID string) (key *storedKey, app *link.App, err error) {
	var keyRead errgroup.Group
	lastSpace, known := k.spaces.Load(appID)
	if known {
		keyRead.Go(func() (err error) {
			key, err = appKeys.At(lastSpace.(string), keyID).Get(ctx, k.values)
			return err
		})
	}
	app, err = k.values.App(ctx, appID)
	if err := errors.Join(err, keyRead.Wait()); err != nil {
		return nil, nil, err
	}
	if lastSpace == app.Space() {
		return key, app, nil
	}
	k.spaces.Store(appID, app.Space())
	key, err = appKeys.At(app.Space(), keyID).Get(ctx, k.values)
	return key, app, err
}

func sameHash(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }
