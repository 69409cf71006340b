package redis

import (
	"context"
	"slices"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/store"
)

// Overflowed implements store.CounterSets.
func (s *Store) Overflowed(ctx context.Context, sets []store.CounterSet) ([]bool, error) {
	overflowed := make([]bool, 0, len(sets))
	for part := range slices.Chunk(sets, chunk) {
		var step commands
		for _, set := range part {
			add(&step, goredis.NewBoolCmd(ctx, "hexists", countersKey(set), store.Overflow))
		}
		if err := s.send(ctx, step...); err != nil {
			return nil, err
		}
		for _, answer := range step {
			overflowed = append(overflowed, answer.(*goredis.BoolCmd).Val())
		}
	}
	return overflowed, nil
}

// DeleteCounterSets implements store.CounterSets. Redis frees an unlinked hash in the background, however large it is.
func (s *Store) DeleteCounterSets(ctx context.Context, app string, choose func(string) (bool, error)) error {
	return store.Failure(s.scan(ctx, countersPrefix+app+":*", func(keys []string) error {
		var unwanted []string
		for _, key := range keys {
			_, name := inShard(key)
			chosen, err := choose(name)
			if err != nil {
				return err
			}
			if chosen {
				unwanted = append(unwanted, key)
			}
		}
		return s.unlink(ctx, unwanted...)
	}))
}
