package catalog

import (
	"context"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

// abandonedAfter is how long an intent waits for its batch or template to be deleted. After
// that the deletion is taken to have failed, and is dropped.
const abandonedAfter = time.Hour

var batchDeletions = state.Bind[batchDeletion](state.BatchDeletion)

// batchDeletion is the intent of the job that removes a deleted batch's links. It is stored before the batch is marked as deleted.
type batchDeletion struct {
	// Record is the name of the batch's record.
	Record    string    `json:"record"`
	DeletedAt time.Time `json:"deleted_at"`
}

// DeleteBatch deletes a batch at once. Nothing can reach its links then, and RunJobs removes them.
func (c *Catalog) DeleteBatch(ctx context.Context, app *link.App, id string) error {
	return c.deleteBatchIf(ctx, app, id, func(*link.Batch) bool { return true })
}

// ClearExpiredBatches deletes the batches whose links have all expired, and returns how many those were.
func (c *Catalog) ClearExpiredBatches(ctx context.Context, app *link.App) (cleared int, _ error) {
	ctx = heavy.Mark(ctx)
	activity.Skip(ctx) // Each deletion is recorded, and there may be none.
	expired := func(b *link.Batch) bool { return b.Expired(c.now()) }
	batches, err := c.Batches(ctx, app)
	if err != nil {
		return 0, err
	}
	for _, b := range batches {
		if !expired(b) {
			continue
		}
		err := c.deleteBatchIf(ctx, app, b.ID, expired)
		if problem.Is(err, problem.NotFound) {
			continue
		}
		if err != nil {
			return cleared, err
		}
		cleared++
	}
	return cleared, nil
}

func (c *Catalog) deleteBatchIf(ctx context.Context, app *link.App, id string, condition func(*link.Batch) bool) error {
	ctx = context.WithoutCancel(ctx)
	if _, err := c.LoadBatch(ctx, app, id); err != nil {
		return err
	}
	deletion := batchDeletion{state.Batch.At(app.Space(), id).Name(), time.Now().UTC()}
	if err := batchDeletions.At(id).Set(ctx, c.store, deletion); err != nil {
		return err
	}
	defer c.jobs.Wake()
	deleted, err := c.ChangeBatch(ctx, app, id, func(b *link.Batch) error {
		b.Deleted = condition(b)
		if !b.Deleted {
			return errNoBatch
		}
		return nil
	})
	if err != nil {
		return err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.BatchDeleted, Object: id, Before: fieldsOfBatch(deleted)})
	return nil
}

func (c *Catalog) batchDeletionJobs() state.Queue {
	return state.Jobs[batchDeletion]{
		Name: "clean up after a deleted batch", Store: c.store, FreesRoom: true,
		Intents: batchDeletions, Locks: state.BatchDeletionLock, Steps: c.cleanUpBatch,
	}
}

func (c *Catalog) cleanUpBatch(ctx context.Context, job *state.Job[batchDeletion]) error {
	space, _ := store.SpaceOfValue(job.Intent.Record)
	record := state.Batch.At(space, job.ID)
	for part := 0; ; part++ {
		// The record is read before each part, because an import may bring the batch back.
		b, err := record.Get(ctx, c.store)
		switch {
		case err != nil:
			return err
		case b == nil:
			return nil
		case !b.Deleted && time.Since(job.Intent.DeletedAt) > abandonedAfter:
			return nil
		case !b.Deleted:
			return state.ErrNotYet
		case part*store.RowsPerPart >= b.Total:
			return record.Delete(ctx, c.store)
		}
		if err := c.cleanUpPart(ctx, b, part); err != nil {
			return err
		}
	}
}

func (c *Catalog) cleanUpPart(ctx context.Context, b *link.Batch, part int) error {
	rows, err := c.BatchRows(ctx, b, part)
	if err != nil {
		return err
	}
	leftover := b.Shared
	leftover.Batch = b.ID
	err = parallel.Each(ctx, len(rows), func(ctx context.Context, i int) error { return c.deleteLeftover(ctx, rows[i].Code, &leftover) })
	if err != nil {
		return err
	}
	return indexPart(b, part).Delete(ctx, c.store)
}
