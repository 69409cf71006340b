package attribution

import (
	"context"
	"errors"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

// Warning says that an event was accepted, but not quite as it was sent. The names are part of the API.
type Warning string

// The warnings.
const (
	// DuplicateID means that the install already has an event of this id, which stays as it is.
	DuplicateID Warning = "duplicate_id"
	// UnknownCurrency means that the money was recorded under a code whose decimals are not known.
	UnknownCurrency Warning = "unknown_currency"
	// TooManyCurrencies means that the event is recorded and counted, but that results leave out its money.
	TooManyCurrencies Warning = "too_many_currencies"
	// TooManyNames means that results count the event under OtherEvents.
	TooManyNames Warning = "too_many_names"
	// UserNotTied means that too many installs have claimed the user's id without a key, so a search for it does not list this one.
	UserNotTied Warning = "user_not_tied"
)

// RecordEvent records an event, once for each install and id, and once more if it is a refund. A verified one takes the place of one that is not.
func (s *Service) RecordEvent(ctx context.Context, report EventReport) ([]Warning, error) {
	for {
		warnings, err := s.tryRecordEvent(ctx, report)
		again, err := s.mustStartOver(ctx, report.App, err)
		if !again {
			return warnings, err
		}
	}
}

func (s *Service) tryRecordEvent(ctx context.Context, report EventReport) ([]Warning, error) {
	if !report.byUser() {
		if err := checkCaller(report.App, report.InstallID); err != nil {
			return nil, err
		}
	}
	app, err := s.callingApp(ctx, report.App)
	if err != nil {
		return nil, err
	}
	event, err := report.event(s.now())
	if err != nil {
		return nil, err
	}
	w := eventWriter{Service: s, app: app, event: event}
	err = w.record(ctx)
	if errors.Is(err, store.ErrNotFound) {
		return nil, s.explainMissingInstall(ctx, app, event.ByUser)
	}
	if errors.Is(err, store.ErrFull) {
		return nil, problem.New(problem.Conflict, "an install can have %d events, or %d with a key", maxEvents, maxVerifiedEvents).At("install_id")
	}
	if err != nil {
		return nil, err
	}
	return w.warnings, nil
}

// explainMissingInstall first checks that the app has not been deleted and made anew, and that the store
// has not been emptied, because an SDK gives up its install id when it is told that the install is unknown.
func (s *Service) explainMissingInstall(ctx context.Context, app *link.App, byUser bool) error {
	fresh, err := s.Catalog.RefreshApp(ctx, app.ID)
	switch {
	case err != nil:
		return err
	case fresh.Space() != app.Space():
		return store.ErrChanged
	case byUser:
		return problem.New(problem.NotFound, "no event with a key has given this user_id together with an install_id; send one first").At("user_id")
	}
	return errNoInstall.At("install_id")
}

// RestOfDay is how long the app's day lasts yet, or 0 if the report is of another day. Ask before
// recording it: a report without a time is then never taken for one of the day after.
func (s *Service) RestOfDay(ctx context.Context, report EventReport) time.Duration {
	app, err := s.caller(ctx, report.App, report.InstallID)
	if err != nil {
		return 0
	}
	now := s.now()
	end := results.DayEnd(app, now)
	at, err := report.happenedAt(now)
	if err != nil || !results.DayEnd(app, at).Equal(end) {
		return 0
	}
	return end.Sub(now)
}
