// Package access issues and checks the admin key and keys limited to one app. Only hashes are stored.
package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/sync/errgroup"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

const (
	adminKeyPrefix = "dla_"
	// An app's key is this, the app's id, "_" and a secret.
	appKeyPrefix = "dlk_"
	idLength     = 16
	maxKeysOfApp = 50
	maxKeyName   = 100
)

var errWrongKey = problem.New(problem.Unauthorized, "the key is wrong or has been revoked").Named("wrong_key")

// Grant is what a key that has been checked may do.
type Grant struct {
	// App is the one app that the key is limited to, or "" for the admin key.
	App string `json:"app,omitempty"`
	// Hash identifies the key, so that a session can end when it is revoked.
	Hash string `json:"hash"`
	// ReadOnly is set if the key may change nothing.
	ReadOnly bool `json:"read_only,omitempty"`
	// KeyName and KeyID are those of an app's key. The admin key has neither.
	KeyName string `json:"-"`
	KeyID   string `json:"-"`

	loaded *link.App
}

// LoadedApp returns the app as it was read to check an app's key, or nil for the admin key. The caller may change it.
func (g Grant) LoadedApp() *link.App { return g.loaded }

// Admin reports whether the grant is the admin key's.
func (g Grant) Admin() bool { return g.Hash != "" && g.App == "" }

// Covers reports whether the grant reaches an app.
func (g Grant) Covers(app string) bool { return g.Admin() || g.App != "" && g.App == app }

// Permit refuses a read-only key any request whose HTTP method could change something.
func (g Grant) Permit(method string) error {
	if g.ReadOnly && method != http.MethodGet && method != http.MethodHead {
		return problem.New(problem.Forbidden, "this key is read-only").Named("read_only")
	}
	return nil
}

// AppKey describes a key without revealing it.
type AppKey struct {
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	ReadOnly  bool      `json:"read_only"`
	CreatedAt time.Time `json:"created_at"`
}

type storedKey struct {
	AppKey
	Hash string `json:"hash"`
}

var appKeys = state.Bind[storedKey](state.AppKey)

// Store is the part of the store that keys use.
type Store interface {
	store.Values
	App(ctx context.Context, id string) (*link.App, error)
}

// Keys checks and manages keys.
type Keys struct {
	values Store
	// configured is the hash of an admin key given at start, which overrides a stored one.
	configured string
	// spaces has the space that each app was last seen to have, by its id. It only says where to look first.
	spaces sync.Map
}

// New returns the keys of a store. If adminKey is empty the stored one is used.
func New(values Store, adminKey string) *Keys {
	k := &Keys{values: values}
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

// EnsureAdminKey makes an admin key if there is none, and returns it. That is the only time it can be shown.
func (k *Keys) EnsureAdminKey(ctx context.Context) (string, error) {
	if k.configured != "" {
		return "", nil
	}
	key := adminKeyPrefix + rand.Text()
	if _, err := state.AdminKey.Add(ctx, k.values, hashKey(key)); err != nil {
		return "", err
	}
	// Reading it back tells whether this call's key was stored, even if the reply to Add was lost.
	stored, err := state.AdminKey.GetOrZero(ctx, k.values)
	if err != nil || stored != hashKey(key) {
		return "", err
	}
	return key, nil
}

// ReplaceAdminKey stores a new admin key and returns it. The old one stops working at once.
func (k *Keys) ReplaceAdminKey(ctx context.Context) (string, error) {
	key := adminKeyPrefix + rand.Text()
	return key, state.AdminKey.Set(ctx, k.values, hashKey(key))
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

// Recheck returns a grant as its key stands, or problem.Unauthorized if that no longer works.
func (k *Keys) Recheck(ctx context.Context, grant Grant) (Grant, error) {
	stored, app, err := k.keyOf(ctx, grant)
	if err != nil {
		return Grant{}, err
	}
	if stored == nil || !sameHash(grant.Hash, stored.Hash) {
		return Grant{}, errWrongKey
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

// Issue makes a key for one app and returns it. That is the only time it can be shown.
func (k *Keys) Issue(ctx context.Context, app *link.App, name string, readOnly bool) (AppKey, string, error) {
	name = strings.TrimSpace(name)
	if name == "" || utf8.RuneCountInString(name) > maxKeyName {
		return AppKey{}, "", problem.Invalid("name", "must say who or what the key is for, in at most %d characters", maxKeyName).Named("key_name")
	}
	existing, err := k.List(ctx, app)
	if err != nil {
		return AppKey{}, "", err
	}
	if len(existing) >= maxKeysOfApp {
		return AppKey{}, "", problem.New(problem.Conflict, "an app can have %d keys; revoke one first", maxKeysOfApp).Named("too_many_keys")
	}
	key := appKeyPrefix + app.ID + "_" + rand.Text()
	stored := storedKey{Hash: hashKey(key)}
	stored.AppKey = AppKey{ID: stored.Hash[:idLength], Name: name, ReadOnly: readOnly, CreatedAt: time.Now().UTC().Truncate(time.Millisecond)}
	return stored.AppKey, key, appKeys.At(app.Space(), stored.ID).Set(ctx, k.values, stored)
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
	return key.Delete(ctx, k.values)
}
