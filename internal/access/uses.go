package access

import (
	"context"
	"errors"
	"log/slog"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/deferlink/deferlink/internal/link"
)

const (
	// useInterval is the least time between two recorded uses of a key.
	useInterval = time.Minute
	// maxWaitingUses is reached only while the store stalls. Further uses are then dropped.
	maxWaitingUses  = 1024
	useWriteTimeout = 2 * time.Second
)

var errNothingToRecord = errors.New("the key is gone, or has a recent use")

// use is a request that a key was accepted for.
type use struct {
	space, keyID string
	at           time.Time
}

// uses carries uses from requests to RecordUses.
type uses struct {
	waiting chan use
	// noted has uses with their times rounded down, so that a write which is slow or fails is not asked for again by each request.
	noted *lru.Cache[use, struct{}]
}

func newUses() uses {
	noted, _ := lru.New[use, struct{}](maxWaitingUses) // It fails only for a size below 1.
	return uses{make(chan use, maxWaitingUses), noted}
}

// note never waits.
func (u uses) note(app *link.App, key *storedKey, now time.Time) {
	if key.hasRecentUse(now) {
		return
	}
	if noted, _ := u.noted.ContainsOrAdd(use{app.Space(), key.ID, now.UTC().Truncate(useInterval)}, struct{}{}); noted {
		return
	}
	select {
	case u.waiting <- use{app.Space(), key.ID, now.UTC().Truncate(time.Second)}:
	default:
	}
}

func (s *storedKey) hasRecentUse(now time.Time) bool { return now.Sub(s.LastUsedAt) < useInterval }

// RecordUses stores when each key was last used. When the context ends, it stores the uses that still wait and returns.
func (k *Keys) RecordUses(ctx context.Context, log *slog.Logger) {
	for ctx.Err() == nil {
		select {
		case u := <-k.uses.waiting:
			if err := k.record(ctx, u); err != nil {
				log.Warn("cannot record the use of a key", "key_id", u.keyID, "error", err)
			}
		case <-ctx.Done():
		}
	}
	k.recordWaiting(ctx)
}

// recordWaiting gives up at the first failure, so that a store that is down does not hold up the shutdown.
func (k *Keys) recordWaiting(ctx context.Context) {
	for range len(k.uses.waiting) {
		if k.record(ctx, <-k.uses.waiting) != nil {
			return
		}
	}
}

// record edits the key rather than set it, so that it cannot bring back one that has been revoked meanwhile.
func (k *Keys) record(ctx context.Context, u use) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), useWriteTimeout)
	defer cancel()
	err := appKeys.At(u.space, u.keyID).Edit(ctx, k.values, func(stored *storedKey) (*storedKey, error) {
		if stored == nil || stored.hasRecentUse(u.at) {
			return nil, errNothingToRecord
		}
		stored.LastUsedAt = u.at
		return stored, nil
	})
	if errors.Is(err, errNothingToRecord) {
		return nil
	}
	return err
}
