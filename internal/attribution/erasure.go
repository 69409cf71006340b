package attribution

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// EraseUser deletes a user's events, and each of their installs that no other user is tied to. The totals
// stay, as with EraseInstall. The index goes last, so a call that fails can be made again.
func (s *Service) EraseUser(ctx context.Context, app *link.App, userID string) error {
	ctx = context.WithoutCancel(ctx)
	userID, err := ParseUserID(userID)
	if err != nil {
		return err
	}
	index, err := s.readUserIndex(ctx, app, userID)
	if err != nil {
		return err
	}
	installIDs, err := s.installsToErase(ctx, app, userID, index)
	if err != nil {
		return err
	}
	found, err := s.eraseUserFrom(ctx, app, userID, installIDs)
	if err != nil {
		return err
	}
	_, err = s.editUserIndex(ctx, app, userID, func(x *userIndex) bool {
		x.remove(installIDs...)
		x.IncompleteUntil = time.Time{}
		return true
	})
	if err != nil {
		return err
	}
	// An event that was stored meanwhile saw its install in the index, and so did not list it again.
	if _, err := s.eraseUserFrom(ctx, app, userID, installIDs); err != nil {
		return err
	}
	if !found {
		return errNoUser
	}
	activity.Record(ctx, app, activity.Change{Action: activity.UserErased})
	return nil
}

// installsToErase reads all the app's events if the index had no room for some of the user's installs.
func (s *Service) installsToErase(ctx context.Context, app *link.App, userID string, index userIndex) ([]string, error) {
	installIDs := make(map[string]bool)
	for _, entry := range index.Entries {
		installIDs[entry.Install] = true
	}
	query := store.FeedQuery{Limit: searchStep}
	for more := index.incomplete(); more; {
		events, next, err := s.Events(ctx, app, query)
		if err != nil {
			return nil, err
		}
		for _, event := range events {
			if event.UserID == userID {
				installIDs[event.InstallID] = true
			}
		}
		query.Cursor, more = next, len(events) == query.Limit
	}
	return slices.Collect(maps.Keys(installIDs)), nil
}

// eraseUserFrom reports whether any of the installs was tied to the user.
func (s *Service) eraseUserFrom(ctx context.Context, app *link.App, userID string, installIDs []string) (found bool, _ error) {
	for _, installID := range installIDs {
		for {
			err := s.tryEraseUserFrom(ctx, app, userID, installID)
			if errors.Is(err, store.ErrChanged) {
				continue
			}
			if err != nil && !store.Refused(err) {
				return false, err
			}
			found = found || err == nil
			break
		}
	}
	return found, nil
}

// tryEraseUserFrom returns store.ErrNotFound if the install is gone, or is not tied to the user.
func (s *Service) tryEraseUserFrom(ctx context.Context, app *link.App, userID, installID string) error {
	history, err := s.Store.History(ctx, app.Space(), installID)
	if err != nil {
		return err
	}
	ties, err := tiesIn(history)
	if err != nil {
		return err
	}
	isTheirs := func(t tie) bool { return t.UserID == userID }
	if !slices.ContainsFunc(ties, isTheirs) {
		return store.ErrNotFound
	}
	if len(ties) == 1 {
		return s.tryRemoveInstall(ctx, app, history, s.erasure(ctx))
	}

	var theirEvents []string
	for _, stored := range history.Events {
		if stored.Unlisted {
			continue
		}
		event, err := store.Decode[Event](stored.Data, nil)
		if err != nil {
			return err
		}
		if event.UserID == userID {
			theirEvents = append(theirEvents, stored.ID)
		}
	}
	if err := s.Store.DeleteEvents(ctx, app.Space(), installID, theirEvents); err != nil {
		return err
	}
	return s.changeState(ctx, app, installID, func(a *installState) error {
		return a.setTies(ctx, slices.DeleteFunc(slices.Clone(a.ties), isTheirs))
	})
}
