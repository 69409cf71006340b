package redis

import (
	"context"
	"strconv"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/store"
)

// EachNamedCount implements store.CounterLookups.
func (s *Store) EachNamedCount(ctx context.Context, sets []store.CounterSet, names []string, visit func(int, string, int64)) error {
	if len(names) == 0 {
		return nil
	}
	// A round trip asks for no more counters than one of EachCount does.
	setsPerStep := max(1, setsPerScan*scanPage/len(names))
	for first := 0; first < len(sets); first += setsPerStep {
		var step commands
		for _, set := range sets[first:min(len(sets), first+setsPerStep)] {
			args := []any{"hmget", countersKey(set)}
			for _, name := range names {
				args = append(args, name)
			}
			add(&step, goredis.NewSliceCmd(ctx, args...))
		}
		if err := s.send(ctx, step...); err != nil {
			return err
		}
		for i, answer := range step {
			for n, value := range answer.(*goredis.SliceCmd).Val() {
				text, exists := value.(string)
				if !exists {
					continue
				}
				amount, err := strconv.ParseInt(text, 10, 64)
				if err != nil {
					return store.Failure(err)
				}
				visit(first+i, names[n], amount)
			}
		}
	}
	return nil
}
