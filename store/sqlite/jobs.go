package sqlite

import (
	"context"
	"database/sql"
	"errors"

	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/internal/coalesce"
)

// job is one call's share of a transaction on a C, which is the writer or a connection that reads. It may
// refuse (see store.Refused) before it has written; any other error undoes the whole transaction.
type job[C any] struct {
	run     func(C) error
	refusal error
}

// await has a job run with those of other calls, and returns once their transaction has ended.
func await[C any](ctx context.Context, jobs *coalesce.Runner[*job[C]], run func(C) error) error {
	j := &job[C]{run: run}
	if err := jobs.Do(ctx, j); err != nil {
		return store.Failure(err)
	}
	return j.refusal
}

func runJobs[C any](on C, jobs []*job[C]) error {
	for _, j := range jobs {
		switch err := j.run(on); {
		case errors.Is(err, sql.ErrNoRows):
			j.refusal = store.ErrNotFound
		case err != nil && store.Refused(err):
			j.refusal = err
		case err != nil:
			return err
		}
	}
	return nil
}
