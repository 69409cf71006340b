package batch

import (
	"context"
	"time"

	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
)

// uploadProgress is kept only for uploads with an idempotency key.
var uploadProgress = state.Bind[storedProgress](state.UploadProgress)

// Progress is how many of a batch's links have been made.
type Progress struct {
	Created int `json:"created"`
	Total   int `json:"total"`
	// ID is that of the link.Batch, if the upload makes one.
	ID string `json:"id,omitempty"`
}

// storedProgress is the furthest that any try of a batch has come.
type storedProgress struct {
	Progress
	// Of is the creation time of the batch that the progress belongs to. Progress can outlive its upload's record,
	// whose key may then be used for another batch. Format 1 has no such field.
	Of time.Time `json:"of,omitzero"`
}

func (b *Batch) doneSoFar(ctx context.Context) (storedProgress, error) {
	if b.key == nil {
		return storedProgress{}, nil
	}
	stored, err := uploadProgress.At(b.key...).Get(ctx, b.catalog.Values())
	return b.ownProgress(stored), err
}

// ownProgress is zero if nothing is stored, or if it is that of an earlier batch with the same key.
func (b *Batch) ownProgress(stored *storedProgress) storedProgress {
	if stored != nil && (stored.Of.Equal(b.record.CreatedAt) || b.ownsFormat1Progress(stored)) {
		return *stored
	}
	return storedProgress{}
}

// saveProgress stores how many links have been made. It never lowers that number, which another try may be raising at the same time.
func (b *Batch) saveProgress(ctx context.Context) error {
	if b.ID() != "" {
		_, err := b.catalog.ChangeBatch(ctx, b.app, b.ID(), func(whole *link.Batch) error {
			whole.Created = max(whole.Created, b.progress.Created)
			whole.Origin = b.origin // Only the try that finishes the batch gives out its links.
			return nil
		})
		if err != nil {
			return err
		}
	}
	if b.key == nil {
		return nil
	}
	return uploadProgress.At(b.key...).Edit(ctx, b.catalog.Values(), func(stored *storedProgress) (*storedProgress, error) {
		created := max(b.ownProgress(stored).Created, b.progress.Created)
		return &storedProgress{Progress{created, b.progress.Total, b.ID()}, b.record.CreatedAt}, nil
	})
}

// ProgressOf tells how far the batch with a key has come, on whichever server it runs.
func ProgressOf(ctx context.Context, c *catalog.Catalog, app *link.App, key string) (*Progress, error) {
	parts, err := uploadKey(app, key)
	if err != nil {
		return nil, err
	}
	stored, err := uploadProgress.At(parts...).Get(ctx, c.Values())
	if err != nil {
		return nil, err
	}
	if stored == nil {
		return nil, problem.New(problem.NotFound, "no batch with this idempotency key has made links yet").Named("no_batch")
	}
	return &stored.Progress, nil
}
