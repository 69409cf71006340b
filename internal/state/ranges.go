package state

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/store"
)

// deletionStep is how many values are read before they are deleted.
const deletionStep = 256

// prefix starts the names of all the kind's values. It panics unless they can be listed.
func (k Kind[T]) prefix() string {
	if len(k.rest) != 1 || k.rest[0] != "" || k.keep != forGood {
		panic("state: the values under " + k.name + " cannot be listed")
	}
	return k.name
}

// List returns the values by the last part of their names, which must be the only placeholder left.
// It reads only their range of names, and is for kinds that are kept for good.
// If some values are damaged, it returns the others along with the error.
func (k Kind[T]) List(ctx context.Context, from store.Values) (map[string]*T, error) {
	stored, err := from.ValuesUnder(ctx, k.prefix())
	if err != nil {
		return nil, err
	}
	values := make(map[string]*T, len(stored))
	var damage error
	for name, data := range stored {
		value, err := decode[T](data)
		if err != nil {
			damage = errors.Join(damage, fmt.Errorf("%s: %w", name, err))
			continue
		}
		values[strings.TrimPrefix(name, k.name)] = value
	}
	return values, damage
}

// Item is a value with the last part of its name.
type Item[T any] struct {
	ID    string
	Value *T
}

// Page is List for a kind with many values. It returns, in order, the first ones whose IDs sort after a given one.
func (k Kind[T]) Page(ctx context.Context, from store.ValuePages, after string, limit int) ([]Item[T], error) {
	stored, err := from.ValuesAfter(ctx, k.prefix(), after, limit)
	if err != nil {
		return nil, err
	}
	items := make([]Item[T], len(stored))
	for i, one := range stored {
		value, err := decode[T](one.Value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", one.Name, err)
		}
		items[i] = Item[T]{strings.TrimPrefix(one.Name, k.name), value}
	}
	return items, nil
}

// DeleteAllOf deletes the values of an app that are kept for good. Its other values expire by themselves.
func DeleteAllOf(ctx context.Context, from Store, space string) error {
	for {
		stored, err := from.ValuesAfter(ctx, store.AppValues(space), "", deletionStep)
		if err != nil || len(stored) == 0 {
			return err
		}
		err = parallel.Each(ctx, len(stored), func(ctx context.Context, i int) error { return from.DeleteValue(ctx, stored[i].Name) })
		if err != nil {
			return err
		}
	}
}
