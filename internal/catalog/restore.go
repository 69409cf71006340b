package catalog

import (
	"context"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

var errBatchGone = problem.New(problem.Conflict, "the link's batch has been deleted, so the link cannot be put back").Named("batch_gone")

// RestoreLink makes a link as it once was, unless another link has taken its code. A link that was
// deleted keeps its creation time, so its results and the tokens of its clicks are its own again.
func (c *Catalog) RestoreLink(ctx context.Context, app *link.App, former *link.Link) (*link.Link, error) {
	former = former.Clone()
	former.DropRemovedHost(app)
	holder, live, err := c.HolderOf(ctx, former.Code)
	if err != nil {
		return nil, err
	}
	if !live {
		if err := c.addAgain(ctx, app, former); err != nil {
			return nil, err
		}
		return c.LoadLink(ctx, app, former.Code) // Its batch may have been edited since.
	}
	if holder.Space() != app.Space() {
		return nil, CodeTaken(former.Code)
	}
	return c.editLinkAs(ctx, app, former.Code, activity.LinkRestored, func(current *link.Link) (*link.Link, error) {
		if current.Share != nil || !current.CreatedAt.Equal(former.CreatedAt) {
			return nil, CodeTaken(former.Code)
		}
		return former.Clone(), nil
	})
}

// addAgain stores a link that was deleted. The shape of its code needs no check, since no app has been able to take its prefix.
func (c *Catalog) addAgain(ctx context.Context, app *link.App, l *link.Link) error {
	if err := l.Normalize(app.WithSiteOf(l)); err != nil {
		return err
	}
	if err := c.checkLetterCase(ctx, l); err != nil {
		return err
	}
	if l.Batch != "" {
		// As in EditLink, the batch must not be cleared as expired with a live link in it.
		_, err := c.ChangeBatch(ctx, app, l.Batch, func(b *link.Batch) error { b.Outlast(l); return nil })
		if problem.Is(err, problem.NotFound) {
			return errBatchGone
		}
		if err != nil {
			return err
		}
	}
	added, err := c.AddLinks(ctx, []*link.Link{l})
	if err != nil {
		return err
	}
	if !added[0] {
		return CodeTaken(l.Code)
	}
	activity.Record(ctx, app, activity.Change{Action: activity.LinkRestored, Object: l.Code, After: l})
	return nil
}
