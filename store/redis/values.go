package redis

import (
	"context"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/internal/swap"
)

// The names of the values that are kept for good are also in one sorted set, so that those with a prefix are one range.
// On a cluster a value and that set are in different slots. A name without a value is harmless, but a value without
// its name would never be listed or exported, so the name is added before the value is written and removed after it is deleted.

// afterAnyText sorts after every byte of UTF-8.
const afterAnyText = "\xff"

// Value implements store.Values.
func (s *Store) Value(ctx context.Context, name string) ([]byte, error) {
	return s.fetch(ctx, "get", valueKey(name))
}

// SetValue implements store.Values.
func (s *Store) SetValue(ctx context.Context, name string, value []byte, keep time.Duration) error {
	if keep > 0 {
		return s.set(ctx, valueKey(name), value, keep)
	}
	_, err := s.writeListed(ctx, name, func() (bool, error) { return true, s.set(ctx, valueKey(name), value, forGood) })
	return err
}

// AddValue implements store.Values.
func (s *Store) AddValue(ctx context.Context, name string, value []byte, keep time.Duration) (bool, error) {
	if keep > 0 {
		return s.tryWrite(ctx, addScript, valueKey(name), value, millis(keep))
	}
	return s.writeListed(ctx, name, func() (bool, error) { return s.tryWrite(ctx, addScript, valueKey(name), value, forGood) })
}

// EditValue implements store.ValueEdits.
func (s *Store) EditValue(ctx context.Context, name string, keep time.Duration, edit func([]byte) ([]byte, error)) error {
	cell := s.cell(ctx, valueKey(name), keep)
	if keep != forGood {
		return swap.Edit(cell, edit)
	}
	return swap.Edit(swap.Cell{Read: cell.Read, Swap: func(old, next []byte) (bool, error) {
		if len(old) == 0 && len(next) > 0 {
			return s.writeListed(ctx, name, func() (bool, error) { return cell.Swap(old, next) })
		}
		swapped, err := cell.Swap(old, next)
		if err != nil || !swapped || len(next) > 0 {
			return swapped, err
		}
		return true, s.unlistName(ctx, name)
	}}, edit)
}

// ValuesUnder implements store.Values.
func (s *Store) ValuesUnder(ctx context.Context, prefix string) (map[string][]byte, error) {
	names := goredis.NewStringSliceCmd(ctx, "zrangebylex", namesKey, "["+prefix, "("+prefix+afterAnyText)
	if err := s.send(ctx, names); err != nil {
		return nil, err
	}
	return s.valuesNamed(ctx, names.Val())
}

// ValuesAfter implements store.ValuePages.
func (s *Store) ValuesAfter(ctx context.Context, prefix, after string, limit int) ([]store.Value, error) {
	var page []store.Value
	// A name may have no value, so one range of names may not fill the page.
	for last := prefix + after; len(page) < limit; {
		names := goredis.NewStringSliceCmd(ctx, "zrangebylex", namesKey, "("+last, "("+prefix+afterAnyText, "limit", 0, limit-len(page))
		if err := s.send(ctx, names); err != nil {
			return nil, err
		}
		if len(names.Val()) == 0 {
			break
		}
		values, err := s.valuesNamed(ctx, names.Val())
		if err != nil {
			return nil, err
		}
		for _, name := range names.Val() {
			last = name
			if value, exists := values[name]; exists {
				page = append(page, store.Value{Name: name, Value: value})
			}
		}
	}
	return page, nil
}

// valuesNamed leaves out the names that have no value.
func (s *Store) valuesNamed(ctx context.Context, names []string) (map[string][]byte, error) {
	var step commands
	replies := make(map[string]*goredis.StringCmd)
	for _, name := range names {
		replies[name] = step.get(ctx, valueKey(name))
	}
	if err := s.send(ctx, step...); err != nil {
		return nil, err
	}
	values := make(map[string][]byte)
	for name, reply := range replies {
		if reply.Err() == nil {
			values[name] = []byte(reply.Val())
		}
	}
	return values, nil
}

// DeleteValue implements store.Values.
func (s *Store) DeleteValue(ctx context.Context, name string) error {
	if err := s.unlink(ctx, valueKey(name)); err != nil {
		return err
	}
	return s.unlistName(ctx, name)
}

// writeListed runs a write that may create a value. It adds the name a second time afterwards, since a deletion may have removed it meanwhile.
func (s *Store) writeListed(ctx context.Context, name string, write func() (bool, error)) (bool, error) {
	if err := s.listName(ctx, name); err != nil {
		return false, err
	}
	written, err := write()
	if err != nil || !written {
		return false, err
	}
	return true, s.listName(ctx, name)
}

func (s *Store) listName(ctx context.Context, name string) error {
	err := s.do(ctx, "zadd", namesKey, 0, name)
	if mayIgnoreLimit(ctx, err) {
		_, err = s.eval(ctx, zaddScript, []string{namesKey}, 0, name)
	}
	return err
}

// unlistName removes the name of a deleted value, and puts it back if the value has been written again meanwhile.
func (s *Store) unlistName(ctx context.Context, name string) error {
	if err := s.do(ctx, "zrem", namesKey, name); err != nil {
		return err
	}
	left := goredis.NewIntCmd(ctx, "pttl", valueKey(name))
	if err := s.send(ctx, left); err != nil {
		return err
	}
	const existsForGood = -1
	if left.Val() != existsForGood {
		return nil
	}
	return s.listName(ctx, name)
}
