package catalog

import (
	"context"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
)

var appDeletions = state.Bind[appDeletion](state.AppDeletion)

// Deletion is a deleted app whose data is still being removed.
type Deletion struct {
	App       string    `json:"app"`
	DeletedAt time.Time `json:"deleted_at"`
	// Removed is how many links, installs and other records have gone so far.
	Removed int `json:"removed"`
}

// appDeletion is the intent of the job that removes a deleted app's data.
type appDeletion struct {
	Deletion
	Space string `json:"space"`
}

// DeleteApp deletes an app at once. Nothing can reach its links, installs and results then, and RunJobs removes them.
func (c *Catalog) DeleteApp(ctx context.Context, app *link.App) error {
	ctx = context.WithoutCancel(ctx)
	deletion := appDeletion{Deletion: Deletion{App: app.ID, DeletedAt: c.Now()}, Space: app.Space()}
	if _, err := appDeletions.At(deletion.Space).Add(ctx, c.store, deletion); err != nil {
		return err
	}
	// The intent makes the deletion certain. The app's own log goes with the app, so this is an entry of the server's.
	activity.Record(ctx, nil, activity.Change{Action: activity.AppDeleted, Object: app.ID, Before: appFields(app)})
	defer c.jobs.Wake()
	return c.retire(ctx, deletion)
}

// retire takes an app out of everyone's reach. It can be repeated.
func (c *Catalog) retire(ctx context.Context, deletion appDeletion) error {
	if err := state.UsedID.At(deletion.App).Set(ctx, c.store, state.Mark{}); err != nil {
		return err
	}
	var successor *link.App
	err := c.store.EditApp(ctx, deletion.App, func(app *link.App) (*link.App, error) {
		successor = app
		if app != nil && app.Space() == deletion.Space {
			successor = nil
		}
		return successor, nil
	})
	if err != nil {
		return err
	}
	c.rememberApp(deletion.App, successor)
	if err := c.store.CloseSpace(ctx, deletion.Space); err != nil {
		return err
	}
	return c.freePrefixes(ctx, deletion.Space)
}

// Deletions returns the apps that are being cleaned up, oldest first.
func (c *Catalog) Deletions(ctx context.Context) ([]Deletion, error) {
	stored, err := appDeletions.List(ctx, c.store)
	if err != nil {
		return nil, err
	}
	deletions := make([]Deletion, 0, len(stored))
	for _, deletion := range stored {
		deletions = append(deletions, deletion.Deletion)
	}
	slices.SortFunc(deletions, func(a, b Deletion) int { return a.DeletedAt.Compare(b.DeletedAt) })
	return deletions, nil
}

func (c *Catalog) appDeletionJobs() state.Queue {
	return state.Jobs[appDeletion]{
		Name: "clean up after a deleted app", Store: c.store, FreesRoom: true,
		Intents: appDeletions, Locks: state.AppDeletionLock, Steps: c.cleanUpApp,
	}
}

func (c *Catalog) cleanUpApp(ctx context.Context, job *state.Job[appDeletion]) error {
	deletion := job.Intent
	job.Log.Info("cleaning up after a deleted app", "app", deletion.App, "removed", deletion.Removed)
	// The server that stored the intent may have died before it got any further.
	if err := c.retire(ctx, deletion); err != nil {
		return err
	}
	err := c.store.EmptySpace(ctx, deletion.Space, func(removed int) {
		deletion.Removed += removed
		job.Report(deletion)
	})
	if err != nil {
		return err
	}
	// The values go last, because the batches' indexes among them are the only way to find those batches' links.
	if err := state.DeleteAllOf(ctx, c.store, deletion.Space); err != nil {
		return err
	}
	job.Log.Info("cleaned up after a deleted app", "app", deletion.App, "removed", deletion.Removed)
	return nil
}
