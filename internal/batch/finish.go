package batch

import (
	"bytes"
	"context"
	"crypto/sha256"

	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// ToFinish returns the batch with an id, if it was made from a file and has kept the options that the file was read with.
func ToFinish(ctx context.Context, c *catalog.Catalog, app *link.App, id string, file [sha256.Size]byte) (*link.Batch, error) {
	begun, err := c.LoadBatch(ctx, app, id)
	switch {
	case err != nil:
		return nil, err
	case !bytes.Equal(begun.File, file[:]):
		return nil, problem.New(problem.Conflict, "this is not the file that the batch was made from, or it has been saved again since").Named("other_file")
	case begun.Options == nil:
		return nil, problem.New(problem.Conflict, "this batch did not keep its options; repeat its request with the same idempotency key, or delete it").Named("no_options")
	}
	return begun, nil
}

// Reopen is Open for a batch that ToFinish has returned. It needs no seed of an earlier try, because the batch's index has the codes drawn so far.
func Reopen(ctx context.Context, c *catalog.Catalog, app *link.App, begun *link.Batch, key string, digest []byte) (*Batch, error) {
	b, err := open(ctx, c, app, begun.ID, key, digest)
	if err != nil {
		return nil, err
	}
	b.record.CreatedAt, b.made, b.reopened = begun.CreatedAt, begun.Created, begun
	return b, nil
}

// UploadsOf returns the batches that were made from a file, newest first.
func UploadsOf(ctx context.Context, c *catalog.Catalog, app *link.App, file [sha256.Size]byte) (uploads []*link.Batch, _ error) {
	batches, err := c.Batches(ctx, app)
	for _, b := range batches {
		if bytes.Equal(b.File, file[:]) {
			uploads = append(uploads, b)
		}
	}
	return uploads, err
}
