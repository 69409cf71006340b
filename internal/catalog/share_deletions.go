package catalog

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/state"
)

var (
	shareDeletions = state.Bind[shareDeletion](state.ShareDeletion)
	// errTemplateStored means that a template has not been deleted yet, or has been put back.
	errTemplateStored = errors.New("the template is stored")
)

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

	err := c.deleteSharesOf(ctx, template)
	if !errors.Is(err, errTemplateStored) {
		return err
	}
	if time.Since(deletion.DeletedAt) > abandonedAfter {
		return nil
	}
	return state.ErrNotYet
}

// deleteSharesOf checks before each page of shares that the template is still gone.
// Someone may put it back during the clean-up, and its new shares must stay.
func (c *Catalog) deleteSharesOf(ctx context.Context, template *link.Link) error {
	if err := c.checkTemplateGone(ctx, template); err != nil {
		return err
	}
	return c.store.EachShare(ctx, template.Space(), func(shares []*link.Link) error {
		if err := c.checkTemplateGone(ctx, template); err != nil {
			return err
		}
		return parallel.Each(ctx, len(shares), func(ctx context.Context, i int) error {
			if !shares[i].IsShareOf(template) {
				return nil
			}
			return c.deleteLeftover(ctx, shares[i].Code, shares[i])
		})
	})
}

func (c *Catalog) checkTemplateGone(ctx context.Context, template *link.Link) error {
	holder, err := c.store.Link(ctx, template.Code)
	if err != nil {
		return orNotFound(err, nil)
	}
	if holder.CreatedAt.Equal(template.CreatedAt) {
		return errTemplateStored
	}
	return nil
}
