package results

import (
	"context"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
)

// detailDeletion is the intent of the job that deletes an app's dropped detail.
type detailDeletion struct {
	// Root starts the names of the app's sets.
	Root string `json:"root"`
	To   string `json:"to"`
	// AskedAt makes a second request differ from the first, so that a job which is running starts again.
	AskedAt time.Time `json:"asked_at"`
}

var detailDeletions = state.Bind[detailDeletion](state.DetailDeletion)

// Detail says how much of an app's detail has been dropped.
type Detail struct {
	// DroppedTo is the last day without detail, or "" if there is none.
	DroppedTo string `json:"dropped_to,omitempty"`
	// Deleting is set until the store has been rid of it.
	Deleting bool `json:"deleting"`
}

// Detail returns how much of an app's detail has been dropped.
func (r *Results) Detail(ctx context.Context, app *link.App) (Detail, error) {
	droppedTo, err := state.DetailDropped.At(app.Space()).GetOrZero(ctx, r.store)
	if err != nil {
		return Detail{}, err
	}
	deletion, err := detailDeletions.At(app.Space()).Get(ctx, r.store)
	return Detail{droppedTo, deletion != nil}, err
}

// DropDetail gives up the breakdowns of all days up to a date, and keeps their totals. Reports stop
// reading them at once, and a job deletes them. It works on a full store, and can be repeated.
func (r *Results) DropDetail(ctx context.Context, app *link.App, now time.Time, date string) error {
	to, err := ParseDate("to", date)
	if err != nil {
		return err
	}
	if to == "" {
		return problem.Invalid("to", "is required: the last day whose detail is to be dropped").Named("detail_day")
	}
	today := MomentOf(app, now).Day
	if to > today {
		return problem.Invalid("to", "is after today, %s", today).Named("after_today")
	}

	// The day is stored first, so that no report reads half-deleted detail as if it were whole.
	ctx = capacity.Essential(context.WithoutCancel(ctx))
	err = state.DetailDropped.At(app.Space()).Edit(ctx, r.store, func(earlier *string) (*string, error) {
		if earlier != nil {
			to = max(to, *earlier)
		}
		return &to, nil
	})
	if err != nil {
		return err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.DetailDropped, After: map[string]string{"to": to}})
	return detailDeletions.At(app.Space()).Edit(ctx, r.store, func(earlier *detailDeletion) (*detailDeletion, error) {
		if earlier != nil {
			to = max(to, earlier.To)
		}
		return &detailDeletion{setsOf(app).root, to, now}, nil
	})
}

// DetailDeletionJobs delete what DropDetail has given up.
func (r *Results) DetailDeletionJobs() state.Queue {
	return state.Jobs[detailDeletion]{
		Name: "delete dropped detail of results", Store: r.store, Intents: detailDeletions, Locks: state.DetailDeletionLock, FreesRoom: true,
		Steps: func(ctx context.Context, job *state.Job[detailDeletion]) error {
			return r.deleteDetail(ctx, job.ID, job.Intent)
		},
	}
}

// deleteDetail also deletes the results of each link of a deleted batch, which nothing can read.
func (r *Results) deleteDetail(ctx context.Context, space string, deletion detailDeletion) error {
	if err := r.store.Settle(ctx, space); err != nil {
		return err
	}
	return r.store.DeleteCounterSets(ctx, space, func(name string) (bool, error) {
		name, ofResults := strings.CutPrefix(name, deletion.Root)
		if !ofResults {
			return false, nil
		}
		span, scope, _ := strings.Cut(name, "/")
		if span != rowsFolder {
			return isDropped(span, scope, deletion.To), nil
		}
		id, _, _ := strings.Cut(scope, "/")
		batch, err := state.Batch.At(space, id).Get(ctx, r.store)
		if err != nil {
			return false, err
		}
		return batch == nil || batch.Deleted, nil
	})
}

// isDropped reports whether a set of a day or a month holds only detail that reports no longer read.
func isDropped(span, scope, droppedTo string) bool {
	switch {
	case scope == visitorCampaignsScope:
		return spanOf(span).To() <= droppedTo
	case strings.HasPrefix(scope, "hours/"):
		return span <= droppedTo && scope != "hours/"+string(wholeApp)
	default:
		// A month sorts before its days, so its set goes with the first of them. Reports then read the days that are left.
		return strings.HasPrefix(scope, "by/") && span <= droppedTo
	}
}
