package parallel

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestEachIndexIsCalledOnce(t *testing.T) {
	t.Parallel()
	for n := range 3*workers + 2 {
		calls := make([]int, n)
		err := Each(t.Context(), n, func(_ context.Context, i int) error {
			calls[i]++
			return nil
		})
		if err != nil || !slices.Equal(calls, slices.Repeat([]int{1}, n)) {
			t.Errorf("%d things got the calls %v, and the error %v", n, calls, err)
		}
	}
}

func TestAnErrorCancelsTheOtherCalls(t *testing.T) {
	t.Parallel()
	failure := errors.New("the store is down")
	err := Each(t.Context(), 10*workers, func(ctx context.Context, i int) error {
		if i == workers-1 {
			return failure
		}
		<-ctx.Done()
		return ctx.Err()
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v, want the first error", err)
	}
}
