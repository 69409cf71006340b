package redis

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/store"
)

// At maxmemory Redis still reads and deletes, but refuses whatever could add data. Deleting an app or reading
// a report takes a few such writes. Those are sent again as scripts, which can go past the limit.

var _ capacity.Meter = (*Store)(nil)

// Usage implements capacity.Meter.
func (s *Store) Usage(ctx context.Context) (fullest capacity.Usage, _ error) {
	err := s.eachMaster(ctx, func(master goredis.UniversalClient) error {
		info := goredis.NewInfoCmd(ctx, "info", "memory")
		if err := master.Process(ctx, info); err != nil {
			return err
		}
		used, err := strconv.ParseInt(info.Item("Memory", "used_memory"), 10, 64)
		if err != nil {
			return errors.New("INFO does not give used_memory")
		}
		// A proxy may leave these two out. The second is the buffers of replicas and of the log, which do not count to the limit.
		limit, _ := strconv.ParseInt(info.Item("Memory", "maxmemory"), 10, 64)
		exempt, _ := strconv.ParseInt(info.Item("Memory", "mem_not_counted_for_evict"), 10, 64)
		usage := capacity.Usage{Used: used - exempt, Limit: limit}
		if usage.Percent() > fullest.Percent() || usage.Percent() == fullest.Percent() && usage.Used > fullest.Used {
			fullest = usage
		}
		return nil
	})
	return fullest, store.Failure(err)
}

// isFull also knows the refusal of a command within a script, which Redis 6 puts after other words.
func isFull(err error) bool { return strings.Contains(err.Error(), "OOM command not allowed") }

// mayIgnoreLimit reports whether a write failed only because Redis is full, and must be made all the same.
func mayIgnoreLimit(ctx context.Context, err error) bool {
	return errors.Is(err, capacity.ErrFull) && capacity.IsEssential(ctx)
}

// set writes a string. A keep of 0 is for good.
func (s *Store) set(ctx context.Context, key string, value []byte, keep time.Duration) error {
	words := []any{"set", key, value}
	var keepMillis int64
	if keep > 0 {
		keepMillis = millis(keep)
		words = append(words, "px", keepMillis)
	}
	err := s.do(ctx, words...)
	if mayIgnoreLimit(ctx, err) {
		_, err = s.eval(ctx, setScript, []string{key}, value, keepMillis)
	}
	return err
}
