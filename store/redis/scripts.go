package redis

import (
	"context"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/store/internal/swap"
)

// run is one run of a script.
type run struct {
	keys []string
	args []any
}

// call is the command EVAL with a script's source, or EVALSHA with its hash.
func call(ctx context.Context, verb, body string, keys []string, args ...any) *goredis.Cmd {
	words := append(make([]any, 0, 3+len(keys)+len(args)), verb, body, len(keys))
	for _, key := range keys {
		words = append(words, key)
	}
	cmd := goredis.NewCmd(ctx, append(words, args...)...)
	cmd.SetFirstKeyPos(3)
	return cmd
}

// eval runs a script once.
func (s *Store) eval(ctx context.Context, lua script, keys []string, args ...any) (*goredis.Cmd, error) {
	replies, err := s.evalAll(ctx, lua, run{keys, args})
	if err != nil {
		return nil, err
	}
	return replies[0], nil
}

// evalAll runs a script several times in one round trip. It sends the source only to a Redis that has
// not seen it. If the context is essential, it repeats what a full Redis refused in a form that is taken.
func (s *Store) evalAll(ctx context.Context, lua script, runs ...run) ([]*goredis.Cmd, error) {
	replies, step := make([]*goredis.Cmd, len(runs)), make(commands, 0, len(runs))
	for i, r := range runs {
		replies[i] = add(&step, call(ctx, "evalsha", lua.hash, r.keys, r.args...))
	}
	err := s.send(ctx, step...)
	// repeat sends a source in place of each run that failed for one cause.
	repeat := func(source string, because func(error) bool) error {
		step = nil
		for i, r := range runs {
			if because(failureOf(replies[i])) {
				replies[i] = add(&step, call(ctx, "eval", source, r.keys, r.args...))
			}
		}
		if err := s.send(ctx, step...); err != nil {
			return err
		}
		return firstFailure(replies)
	}
	if isUnknownScript(err) {
		err = repeat(lua.source, isUnknownScript)
	}
	if mayIgnoreLimit(ctx, err) {
		// On a cluster, one master may be full while another has yet to see the script.
		err = repeat(ignoreLimitScript.source+lua.source, func(err error) bool { return mayIgnoreLimit(ctx, err) || isUnknownScript(err) })
	}
	return replies, err
}

func isUnknownScript(err error) bool { return goredis.HasErrorPrefix(err, "NOSCRIPT") }

// decide runs a script that answers 1 or 0.
func (s *Store) decide(ctx context.Context, lua script, key string, args ...any) (bool, error) {
	reply, err := s.eval(ctx, lua, []string{key}, args...)
	return err == nil && reply.Val() == int64(1), err
}

// cell is a string key.
func (s *Store) cell(ctx context.Context, key string, keep time.Duration) swap.Cell {
	return swap.Cell{
		Read: func() ([]byte, error) { return s.fetch(ctx, "get", key) },
		Swap: func(old, next []byte) (bool, error) {
			return s.tryWrite(ctx, swapScript, key, old, next, keep.Milliseconds())
		},
	}
}
