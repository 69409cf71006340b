package redis

import (
	"context"
	"log/slog"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/ticks"
)

const (
	sweepInterval = time.Second
	// sweepPause is the least time between two sweeps of one address.
	sweepPause = 10 * time.Second
)

// sweepUntilDone deletes the expired entries of addresses whose keys are kept alive by later sightings. Every
// server sweeps. If none is running, such a key still expires with its last entry.
func (s *Store) sweepUntilDone(ctx context.Context) {
	for range ticks.Every(ctx, sweepInterval) {
		for n := 0; n < shards; {
			swept, err := s.sweep(ctx, nthBusyKey(n))
			if err != nil {
				slog.DebugContext(ctx, "cannot sweep expired sightings", "error", err)
				break
			}
			if swept < chunk {
				n++
			}
		}
	}
}

// sweep cleans the addresses that are due. Each stays on the list until that is done, so a failure only repeats the work.
func (s *Store) sweep(ctx context.Context, busy string) (int, error) {
	now := time.Now().UnixMicro()
	due := goredis.NewStringSliceCmd(ctx, "zrangebyscore", busy, 0, now, "limit", 0, chunk)
	if err := s.send(ctx, due); err != nil {
		return 0, err
	}
	addresses := due.Val()
	var clean, unlist commands
	oldest := make([]*goredis.ZSliceCmd, len(addresses))
	for i, address := range addresses {
		clean.do(ctx, "zremrangebyscore", address, 0, now)
		oldest[i] = add(&clean, goredis.NewZSliceCmd(ctx, "zrange", address, 0, 1, "withscores"))
	}
	if err := s.send(ctx, clean...); err != nil {
		return 0, err
	}
	var reschedule []run
	for i, address := range addresses {
		if left := oldest[i].Val(); len(left) > 1 {
			next := max(int64(left[0].Score), now+sweepPause.Microseconds())
			reschedule = append(reschedule, run{[]string{busy}, []any{next, address}})
		} else {
			unlist.do(ctx, "zrem", busy, address)
		}
	}
	// Sweeping frees memory, so it goes on when Redis is full.
	if _, err := s.evalAll(capacity.Essential(ctx), zaddScript, reschedule...); err != nil {
		return 0, err
	}
	return len(addresses), s.send(ctx, unlist...)
}
