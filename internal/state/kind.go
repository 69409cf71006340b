// Package state is the way to the store's named values: the small records, marks and locks that are kept
// beside apps, links and installs. kinds.go declares them all, and no other package builds their names.
package state

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/deferlink/deferlink/store"
)

// Store is the part of a store.Store that holds named values.
type Store interface {
	store.Values
	store.ValueEdits
	store.ValuePages
}

// Lifetimes that are no fixed length of time.
const (
	forGood time.Duration = 0
	// setByOwner means that each write must say, with Kind.For.
	setByOwner time.Duration = -1
)

// Mark is the type of a value that says something just by being there.
type Mark struct{}

// Kind is a family of named values of one type. At narrows it to one value.
// Marks, texts and bytes are stored as they are, and all other types as JSON.
type Kind[T any] struct {
	// name is the start of the name, up to the first placeholder that At has not filled.
	name string
	// rest has, for each such placeholder, the text that follows it.
	rest []string
	keep time.Duration
}

// Private is a kind whose type belongs to its owner. That package imports this one, so it supplies the type with Bind.
type Private struct {
	typeName, pattern string
	keep              time.Duration
}

// declaration is what the tests check of a kind.
type declaration struct{ pattern, owner string }

var (
	declarations []declaration
	placeholder  = regexp.MustCompile(`\{[^}]+\}`)
)

func declare[T any](pattern, owner string, keep time.Duration) Kind[T] {
	declarations = append(declarations, declaration{pattern, owner})
	return newKind[T](pattern, keep)
}

func declarePrivate(typeName, pattern string, keep time.Duration) Private {
	owner, _, _ := strings.Cut(strings.TrimPrefix(typeName, "[]"), ".")
	declarations = append(declarations, declaration{pattern, owner})
	return Private{typeName, pattern, keep}
}

// Bind gives a private kind its type. It panics unless that is the declared one, so that kinds.go cannot go out of date.
func Bind[T any](p Private) Kind[T] {
	if bound := reflect.TypeFor[T]().String(); bound != p.typeName {
		panic(fmt.Sprintf("state: %s holds a %s, not a %s", p.pattern, p.typeName, bound))
	}
	return newKind[T](p.pattern, p.keep)
}

func newKind[T any](pattern string, keep time.Duration) Kind[T] {
	texts := placeholder.Split(pattern, -1)
	return Kind[T]{name: texts[0], rest: texts[1:], keep: keep}
}

// At fills the first placeholders of the name, in order.
func (k Kind[T]) At(parts ...string) Kind[T] {
	for _, part := range parts {
		k.name += part + k.rest[0]
		k.rest = k.rest[1:]
	}
	return k
}

// For returns the kind with another lifetime for what is written through it. The lifetime is at least a millisecond.
func (k Kind[T]) For(keep time.Duration) Kind[T] {
	k.keep = max(keep, time.Millisecond)
	return k
}

// Lifetime is how long a value lasts after each write, or 0 if it is kept for good.
func (k Kind[T]) Lifetime() time.Duration {
	if k.keep == setByOwner {
		panic("state: " + k.name + " needs a lifetime from For")
	}
	return k.keep
}

// Name is the value's name in the store. It panics if a placeholder is still open.
func (k Kind[T]) Name() string {
	if len(k.rest) > 0 {
		panic("state: the name that starts with " + k.name + " is not whole")
	}
	return k.name
}

// Get returns the value, or nil if there is none.
func (k Kind[T]) Get(ctx context.Context, from store.Values) (*T, error) {
	stored, err := from.Value(ctx, k.Name())
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return decode[T](stored)
}

// GetOrZero is Get for a caller to whom no value and an empty one are the same.
func (k Kind[T]) GetOrZero(ctx context.Context, from store.Values) (T, error) {
	value, err := k.Get(ctx, from)
	if value == nil {
		var zero T
		return zero, err
	}
	return *value, nil
}

// Set stores the value in place of any other.
func (k Kind[T]) Set(ctx context.Context, into store.Values, value T) error {
	return into.SetValue(ctx, k.Name(), encode(&value), k.Lifetime())
}

// Add stores the value only if there is none, and reports whether it did.
func (k Kind[T]) Add(ctx context.Context, into store.Values, value T) (bool, error) {
	return into.AddValue(ctx, k.Name(), encode(&value), k.Lifetime())
}

// Edit replaces the value with what edit makes of it. Both are nil for no value, and an empty one counts as none.
// If another write comes between, edit is called again. An error of edit's is returned as it is.
func (k Kind[T]) Edit(ctx context.Context, in store.ValueEdits, edit func(*T) (*T, error)) error {
	return in.EditValue(ctx, k.Name(), k.Lifetime(), func(stored []byte) ([]byte, error) {
		var old *T
		if len(stored) > 0 {
			var err error
			old, err = decode[T](stored)
			if err != nil {
				return nil, err
			}
		}
		next, err := edit(old)
		if err != nil || next == nil {
			return nil, err
		}
		return encode(next), nil
	})
}

// Delete removes the value, if there is one.
func (k Kind[T]) Delete(ctx context.Context, from store.Values) error {
	return from.DeleteValue(ctx, k.Name())
}

func encode[T any](value *T) []byte {
	switch value := any(value).(type) {
	case *Mark:
		return nil
	case *[]byte:
		return *value
	case *string:
		return []byte(*value)
	case *Holder:
		return []byte(*value)
	}
	return store.Encode(value)
}

func decode[T any](stored []byte) (*T, error) {
	value := new(T)
	switch value := any(value).(type) {
	case *Mark:
	case *[]byte:
		*value = stored
	case *string:
		*value = string(stored)
	case *Holder:
		*value = Holder(stored)
	default:
		return store.Decode[T](stored, nil)
	}
	return value, nil
}
