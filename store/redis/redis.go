// Package redis keeps all state in Redis 6.2 or later: one server, Sentinel or
// Cluster. Every key is listed in keys.go.
package redis

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/internal/coalesce"
	"github.com/deferlink/deferlink/store/internal/packed"
)

const (
	// Two pipelines let one be written while Redis works on the other.
	pipelines = 2
	// Redis serves its connections in turn, so with one for heavy work a visitor waits for at most one of its steps.
	heavyPipelines = 1
	// chunk is how many keys one step of a long job touches.
	chunk = 1000
)

// Store is a store.Store on Redis.
type Store struct {
	connection
	// shared sends the commands of visitors' requests, and heavy those of a context from heavy.Mark.
	shared    *coalesce.Runner[[]goredis.Cmder]
	heavy     *coalesce.Runner[[]goredis.Cmder]
	unapplied journalSet
	untrimmed trimSet
	links     *packed.Codec
	mark      markTracker

	stopSweeping context.CancelFunc
	sweeper      sync.WaitGroup
}

var _ store.Store = (*Store)(nil)

// The library's own log lines would bypass the structured log, and repeat errors that callers get anyway.
var quietLibrary = sync.OnceFunc(func() { goredis.SetLogger(debugLog{}) })

type debugLog struct{}

func (debugLog) Printf(ctx context.Context, format string, args ...any) {
	slog.DebugContext(ctx, fmt.Sprintf(format, args...))
}

// Open connects to the Redis at a URL, tries what the store needs of it, and checks the format of
// its data. The error wraps store.ErrUnavailable only if waiting may cure it.
func Open(ctx context.Context, url string) (*Store, error) {
	quietLibrary()
	options, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	connected, err := connect(ctx, options)
	if err != nil {
		return nil, openError(err)
	}
	s := &Store{connection: connected}
	s.links = packed.New(s.Value)
	sendAll := func(groups [][]goredis.Cmder) error {
		s.pipelineWithMark(context.Background(), slices.Concat(groups...))
		return nil
	}
	s.shared = coalesce.Start(pipelines, sendAll)
	s.heavy = coalesce.Start(heavyPipelines, sendAll)
	sweeping, stop := context.WithCancel(heavy.Mark(context.WithoutCancel(ctx)))
	s.stopSweeping = stop
	if err = s.checkCommands(ctx); err == nil {
		err = s.prepareFormat(ctx)
	}
	if err != nil {
		return nil, errors.Join(openError(err), s.Close())
	}
	s.sweeper.Go(func() { s.sweepUntilDone(sweeping) })
	s.sweeper.Go(func() { s.applyJournalsUntilDone(sweeping) })
	s.sweeper.Go(func() { s.trimFeedsUntilDone(sweeping) })
	return s, nil
}

// slotted reports whether a script's keys must all be in one slot.
func (s *Store) slotted() bool { return s.hasSlots }

// Ping checks that every master answers.
func (s *Store) Ping(ctx context.Context) error {
	return store.Failure(s.eachMaster(ctx, func(master goredis.UniversalClient) error {
		return master.Ping(ctx).Err()
	}))
}

// Close ends all connections.
func (s *Store) Close() error {
	s.stopSweeping()
	s.sweeper.Wait()
	err := s.client.Close()
	s.shared.Close()
	s.heavy.Close()
	return err
}

// Warnings names the server settings under which Redis may lose links.
func (s *Store) Warnings(ctx context.Context) []string {
	var warnings []string
	_ = s.eachMaster(ctx, func(master goredis.UniversalClient) error {
		warnings = append(warnings, durabilityWarnings(ctx, master)...)
		return nil
	})
	slices.Sort(warnings)
	return slices.Compact(warnings)
}

func durabilityWarnings(ctx context.Context, master goredis.UniversalClient) (warnings []string) {
	// INFO, because hosted Redis often disables CONFIG.
	info := goredis.NewInfoCmd(ctx, "info")
	if err := master.Process(ctx, info); err != nil {
		return []string{"cannot check that Redis has persistence and does not evict: " + err.Error()}
	}
	if info.Item("Persistence", "aof_enabled") != "1" {
		warnings = append(warnings, "Redis has no append-only persistence: a restart loses every link and install since its last snapshot, if it takes any. Set appendonly yes")
	}
	if policy := info.Item("Memory", "maxmemory_policy"); policy != "noeviction" {
		warnings = append(warnings, "Redis may evict links, claims or installs when it is full (maxmemory-policy "+policy+"). Set maxmemory-policy noeviction")
	}
	return warnings
}

// eachMaster visits the masters one at a time.
func (s *Store) eachMaster(ctx context.Context, visit func(goredis.UniversalClient) error) error {
	cluster, clustered := s.client.(*goredis.ClusterClient)
	if !clustered {
		return visit(s.client)
	}
	var turn sync.Mutex
	return cluster.ForEachMaster(ctx, func(_ context.Context, master *goredis.Client) error {
		turn.Lock()
		defer turn.Unlock()
		return visit(master)
	})
}

// scan visits the keys that match a pattern, some at a time. A key may come twice.
func (s *Store) scan(ctx context.Context, pattern string, visit func(keys []string) error) error {
	if s.survey != nil {
		s.survey.expire() // A master that is not known would be left out.
	}
	return s.eachMaster(ctx, func(master goredis.UniversalClient) error {
		for cursor := uint64(0); ; {
			keys, next, err := master.Scan(ctx, cursor, pattern, chunk).Result()
			if err == nil && len(keys) > 0 {
				err = visit(keys)
			}
			cursor = next
			if err != nil || cursor == 0 {
				return err
			}
		}
	})
}
