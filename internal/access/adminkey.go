package access

import (
	"context"
	"crypto/rand"

	"github.com/deferlink/deferlink/internal/state"
)

const adminKeyPrefix = "dla_"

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
