package catalog

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

var shareDeletions = state.Bind[shareDeletion](state.ShareDeletion)

// shareDeletion is the intent of the job that removes a deleted template's shares. It is stored before the template is deleted.
type shareDeletion struct {
	Space     string    `json:"space"`
	Template  string    `json:"template"`
	CreatedAt time.Time `json:"created_at"`
	DeletedAt time.Time `json:"deleted_at"`
}

// planShareDeletion takes a link that is about to be deleted.
func (c *Catalog) planShareDeletion(ctx context.Context, l *link.Link) error {
	if !l.WasTemplate && !l.Sharing.Enabled {
		return nil
	}
	id := l.Code + "." + strconv.FormatInt(l.CreatedAt.UnixMicro(), 36)
	return shareDeletions.At(id).Set(ctx, c.store, shareDeletion{l.Space(), l.Code, l.CreatedAt, time.Now().UTC()})
}

func (c *Catalog) shareDeletionJobs() state.Queue {
	return state.Jobs[shareDeletion]{
		Name: "clean up after a deleted template", Store: c.store, FreesRoom: true,
		Intents: shareDeletions, Locks: state.ShareDeletionLock, Steps: c.cleanUpShares,
	}
}

func (c *Catalog) cleanUpShares(ctx context.Context, job *state.Job[shareDeletion]) error {
	deletion := job.Intent
	template := &link.Link{Code: deletion.Template, CreatedAt: deletion.CreatedAt}
	template.App, template.AppInstance = link.SplitSpace(deletion.Space)

	holder, err := c.store.Link(ctx, template.Code)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if err == nil && holder.CreatedAt.Equal(template.CreatedAt) {
		if time.Since(deletion.DeletedAt) > abandonedAfter {
			return nil
		}
		return state.ErrNotYet
	}
	return c.store.EachShare(ctx, deletion.Space, func(shares []*link.Link) error {
		return parallel.Each(ctx, len(shares), func(ctx context.Context, i int) error {
			if !shares[i].IsShareOf(template) {
				return nil
			}
			return c.deleteLeftover(ctx, shares[i].Code, shares[i])
		})
	})
}
