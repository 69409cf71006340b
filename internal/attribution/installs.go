package attribution

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

var errNoInstall = problem.New(problem.NotFound, "no first launch with this install_id has been answered for this app").Named("no_install")

// Install returns a first launch with its whole explanation, and its events.
func (s *Service) Install(ctx context.Context, app *link.App, installID string) (*Install, error) {
	history, err := s.Store.History(ctx, app.Space(), installID)
	install, err := store.Decode[Install](history.Data, err)
	if errors.Is(err, store.ErrNotFound) {
		return nil, errNoInstall
	}
	if err != nil {
		return nil, err
	}
	install.Events, err = listedEvents(history)
	if err != nil {
		return nil, err
	}
	if install.Guess == nil {
		return install, nil
	}
	s.queue.catchUpWithGuesses()
	details, err := s.Store.Details(ctx, []uuid.UUID{install.candidatesID(app.Space())})
	if err != nil {
		return nil, err
	}
	install.Candidates = decodeCandidates(details[0].Data)
	return install, nil
}

// Installs returns a page of an app's first launches, without their candidates and events, and the cursor to go on from.
func (s *Service) Installs(ctx context.Context, app *link.App, query store.FeedQuery) (_ []*Install, cursor string, _ error) {
	return readFeed[Install](ctx, s, app, s.Store.Feed, query)
}

// Events is Installs for in-app events. One that is verified later comes again.
func (s *Service) Events(ctx context.Context, app *link.App, query store.FeedQuery) (_ []*Event, cursor string, _ error) {
	return readFeed[Event](ctx, s, app, s.Store.EventFeed, query)
}

func readFeed[T any](ctx context.Context, s *Service, app *link.App, feed Feed, query store.FeedQuery) (_ []*T, cursor string, _ error) {
	cursors, err := CursorsOf(ctx, s.Store, app)
	if err != nil {
		return nil, "", err
	}
	page, cursor, err := cursors.Read(ctx, feed, query)
	if err != nil {
		return nil, "", err
	}
	records := make([]*T, len(page))
	for i, data := range page {
		records[i], err = store.Decode[T](data, nil)
		if err != nil {
			return nil, "", err
		}
	}
	return records, cursor, nil
}

// ResetInstall makes it as if an install had never launched: it leaves the results, and its click can be matched anew.
func (s *Service) ResetInstall(ctx context.Context, app *link.App, installID string) error {
	return s.removeInstall(ctx, app, installID, activity.InstallReset, func(r *record, events []store.Event, removal *store.Removal) error {
		undone, err := s.takeBack(ctx, app, r, events)
		removal.Additions = netOf(undone)
		return err
	})
}

// EraseInstall deletes all that is stored about an install, the device signals of its click included. It
// did happen, so the totals stay and the click stays taken.
func (s *Service) EraseInstall(ctx context.Context, app *link.App, installID string) error {
	return s.removeInstall(ctx, app, installID, activity.InstallErased, s.erasure(ctx))
}

func (s *Service) erasure(ctx context.Context) removalPlan {
	return func(r *record, _ []store.Event, removal *store.Removal) error {
		removal.KeepClaim = true
		if !r.Matched {
			return nil
		}
		return s.Store.Forget(ctx, r.ClickID)
	}
}

// A removalPlan completes the removal of an install, and does whatever must come before it.
type removalPlan func(*record, []store.Event, *store.Removal) error

// removeInstall starts over if the install changes meanwhile.
func (s *Service) removeInstall(ctx context.Context, app *link.App, installID string, action activity.Action, plan removalPlan) error {
	ctx = context.WithoutCancel(ctx)
	for {
		history, err := s.Store.History(ctx, app.Space(), installID)
		if err == nil {
			err = s.tryRemoveInstall(ctx, app, history, plan)
		}
		switch {
		case errors.Is(err, store.ErrChanged):
			continue
		case errors.Is(err, store.ErrNotFound) || errors.Is(err, store.ErrSpaceClosed):
			return errNoInstall
		case err != nil:
			return err
		}
		// Even a reset is recorded without the install's id, which may be erased later.
		activity.Record(ctx, app, activity.Change{Action: action})
		return nil
	}
}

// tryRemoveInstall removes an install unless it has changed since its history was read. It deletes the answer
// after all else that is found by it, so that a call which fails can be made again.
func (s *Service) tryRemoveInstall(ctx context.Context, app *link.App, history store.History, plan removalPlan) error {
	r, err := decodeRecord(history.Data, nil)
	if err != nil {
		return err
	}
	ties, err := tiesIn(history)
	if err != nil {
		return err
	}
	if err := s.forgetGuess(ctx, app, &r.Install); err != nil {
		return err
	}
	if err := s.Store.Forget(ctx, r.arrivalID(app.Space())); err != nil {
		return err
	}
	removal := store.Removal{App: app.Space(), ID: r.InstallID, Basis: &history.Basis}
	if err := plan(r, history.Events, &removal); err != nil {
		return err
	}
	if err := s.Store.RemoveInstall(ctx, removal); err != nil {
		return err
	}
	for _, t := range ties {
		// An entry that stays behind is passed over by every reader, and expires.
		_ = s.unindex(ctx, app, t.UserID, r.InstallID)
	}
	return nil
}

func (s *Service) forgetGuess(ctx context.Context, app *link.App, install *Install) error {
	if install.Guess == nil {
		return nil
	}
	s.queue.catchUpWithGuesses()
	if err := s.Store.Forget(ctx, install.candidatesID(app.Space())); err != nil {
		return err
	}
	return s.Store.Forget(ctx, install.strangerID(app.Space()))
}
