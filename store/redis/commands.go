package redis

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/store"
)

// Redis has roundTripTimeout for each roundTripLength commands, so that a long pipeline does not pass for an outage.
const (
	roundTripLength  = 400
	roundTripTimeout = 2 * time.Second
)

// commands collects the commands of one step. They are sent in order, but on
// a cluster only those for one key are sure to run in order.
type commands []goredis.Cmder

func add[C goredis.Cmder](to *commands, cmd C) C {
	*to = append(*to, cmd)
	return cmd
}

func (c *commands) do(ctx context.Context, args ...any) { add(c, goredis.NewCmd(ctx, args...)) }

func (c *commands) get(ctx context.Context, key string) *goredis.StringCmd {
	return add(c, goredis.NewStringCmd(ctx, "get", key))
}

// send runs commands in a pipeline shared with other requests. A nil reply is
// no error. After an error, the commands' results must not be read.
func (s *Store) send(ctx context.Context, cmds ...goredis.Cmder) error {
	if len(cmds) == 0 {
		return nil
	}
	runner := s.shared
	if heavy.Marked(ctx) {
		runner = s.heavy
	}
	if err := runner.Do(ctx, cmds); err != nil {
		return store.Failure(err)
	}
	return firstFailure(cmds)
}

func firstFailure[C goredis.Cmder](cmds []C) error {
	for _, cmd := range cmds {
		if err := failureOf(cmd); err != nil {
			return err
		}
	}
	return nil
}

// failureOf returns the error of a command that has been sent. A nil reply is none.
func failureOf(cmd goredis.Cmder) error {
	switch err := cmd.Err(); {
	case err == nil, errors.Is(err, goredis.Nil):
		return nil
	case isFull(err):
		return store.Failure(fmt.Errorf("%w: %w", capacity.ErrFull, err))
	default:
		return store.Failure(err)
	}
}

// pipeline leaves each command holding its own reply or error.
func pipeline(ctx context.Context, client goredis.UniversalClient, cmds []goredis.Cmder) {
	for part := range slices.Chunk(cmds, roundTripLength) {
		if err := roundTrip(ctx, client, part); err != nil {
			// After a broken connection a command without an error may simply never have been read.
			for _, cmd := range cmds {
				cmd.SetErr(err)
			}
			return
		}
	}
}

// roundTrip sends one pipeline. It returns an error only if the connection failed; Redis's own error replies stay in the commands.
func roundTrip(ctx context.Context, client goredis.UniversalClient, cmds []goredis.Cmder) error {
	ctx, cancel := context.WithTimeout(ctx, roundTripTimeout)
	defer cancel()
	pipe := client.Pipeline()
	_ = pipe.BatchProcess(ctx, cmds...)
	_, err := pipe.Exec(ctx)
	if cluster, clustered := client.(*goredis.ClusterClient); clustered && slices.ContainsFunc(cmds, missedMaster) {
		// A dead master sends no redirection, so the client would keep trying it until its next reload, a minute later.
		cluster.ReloadState(ctx)
	}
	if errors.Is(err, goredis.Nil) && err.Error() != goredis.Nil.Error() {
		// A Sentinel that knows no master also answers with nil. That must not be taken for a missing key.
		return errNoMaster
	}
	if _, replied := errors.AsType[goredis.Error](err); replied {
		return nil
	}
	return err
}

// missedMaster reports whether a command failed in a way that a failover would explain.
func missedMaster(cmd goredis.Cmder) bool {
	_, replied := errors.AsType[goredis.Error](cmd.Err())
	return cmd.Err() != nil && !replied || goredis.IsClusterDownError(cmd.Err())
}

func (s *Store) do(ctx context.Context, args ...any) error {
	return s.send(ctx, goredis.NewCmd(ctx, args...))
}

// fetch runs a command whose reply is a string, or nil for store.ErrNotFound.
func (s *Store) fetch(ctx context.Context, args ...any) ([]byte, error) {
	cmd := goredis.NewStringCmd(ctx, args...)
	if err := s.send(ctx, cmd); err != nil {
		return nil, err
	}
	if cmd.Err() != nil {
		return nil, store.ErrNotFound
	}
	return []byte(cmd.Val()), nil
}

// millis is a duration as PX takes it, which is never zero.
func millis(d time.Duration) int64 { return max(1, d.Milliseconds()) }
