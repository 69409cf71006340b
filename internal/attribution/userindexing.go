package attribution

import (
	"context"
	"crypto/rand"
	"errors"
	"path"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

// Formats before 3 had no index of users, and an export leaves it out. So after an upgrade or an import, a job builds it from the installs.

const (
	indexingPage = 200
	// indexingWait is how long a search waits for that job, and indexingPoll how often it looks.
	indexingWait = 5 * time.Second
	indexingPoll = 50 * time.Millisecond
)

var (
	userIndexings = state.Bind[userIndexing](state.UserIndexing)
	// allUsers is the one job of its kind.
	allUsers = userIndexings.At(path.Base(store.UserIndexing))

	errIndexing = problem.New(problem.Unavailable, "users are still being indexed after an upgrade or an import; try again shortly").Named("indexing_users")
)

// userIndexing is the job's intent, and how far it has come.
type userIndexing struct {
	// Run is random, so that an import can tell a job that is under way to start again.
	Run string `json:"run,omitempty"`
	// App is the id of the app being indexed, and Cursor the place in its feed. Apps are taken in the order of their ids.
	App    string `json:"app,omitempty"`
	Cursor string `json:"cursor,omitempty"`
}

// IndexUsersAnew asks the servers of a store to index all its installs by their users.
func IndexUsersAnew(ctx context.Context, values store.Values) error {
	return allUsers.Set(ctx, values, userIndexing{Run: rand.Text()})
}

// UserIndexingJobs is the queue that a server must run for that.
func (s *Service) UserIndexingJobs() state.Queue {
	return state.Jobs[userIndexing]{Name: "index users", Store: s.Store, Intents: userIndexings, Locks: state.UserIndexingLock, Steps: s.indexUsers}
}

// awaitUserIndexing returns errIndexing if the job does not end soon. Until it has, an answer about a user could leave something out.
func (s *Service) awaitUserIndexing(ctx context.Context) error {
	giveUp := time.After(indexingWait)
	for {
		pending, err := allUsers.Get(ctx, s.Store)
		if err != nil || pending == nil {
			return err
		}
		select {
		case <-time.After(indexingPoll):
		case <-giveUp:
			return errIndexing
		case <-ctx.Done():
			return errIndexing
		}
	}
}

func (s *Service) indexUsers(ctx context.Context, job *state.Job[userIndexing]) error {
	apps, err := s.Store.Apps(ctx)
	if err != nil {
		return err
	}
	progress := job.Intent
	for _, app := range apps {
		if app.ID < progress.App {
			continue
		}
		if app.ID > progress.App {
			progress.App, progress.Cursor = app.ID, ""
		}
		for more := true; more; {
			progress.Cursor, more, err = s.indexPage(ctx, app, progress.Cursor)
			if err != nil {
				return err
			}
			job.Report(progress)
		}
	}
	return nil
}

func (s *Service) indexPage(ctx context.Context, app *link.App, cursor string) (next string, more bool, _ error) {
	installs, next, err := s.Installs(ctx, app, store.FeedQuery{Cursor: cursor, Limit: indexingPage})
	if errors.Is(err, ErrStaleCursor) {
		return "", true, nil
	}
	if err != nil {
		return "", false, err
	}
	err = parallel.Each(ctx, len(installs), func(ctx context.Context, i int) error {
		err := s.indexInstall(ctx, app, installs[i].InstallID)
		if store.Refused(err) {
			return nil // The install or its app has been deleted meanwhile.
		}
		return err
	})
	return next, len(installs) == indexingPage, err
}

func (s *Service) indexInstall(ctx context.Context, app *link.App, installID string) error {
	history, err := s.Store.History(ctx, app.Space(), installID)
	if err != nil {
		return err
	}
	found, err := tiesIn(history)
	if err != nil || len(found) == 0 {
		return err
	}
	return s.changeState(ctx, app, installID, func(a *installState) error {
		if !a.exists() {
			return nil
		}
		ties := slices.Clone(a.ties)
		for _, t := range found {
			ties = withTie(ties, t)
		}
		return a.indexTies(ctx, ties, func(tie) bool { return true })
	})
}
