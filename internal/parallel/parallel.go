// Package parallel makes many small calls to the store, several at a time.
package parallel

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// workers is how many calls are made at a time. Calls that are made together share a round trip.
const workers = 16

// Each makes a call for each i from 0 to n-1. The first error cancels the other calls' context, and is returned.
func Each(ctx context.Context, n int, call func(ctx context.Context, i int) error) error {
	calls, ctx := errgroup.WithContext(ctx)
	for worker := range min(workers, n) {
		calls.Go(func() error {
			for i := worker; i < n; i += workers {
				if err := call(ctx, i); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return calls.Wait()
}
