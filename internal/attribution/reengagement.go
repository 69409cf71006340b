package attribution

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

const (
	// maxOpens is how many of an install's opens are kept, for events that are sent late.
	maxOpens = 20
	// noteOpenWait is how long an app waits for its open to be stored, before that is left to the queue.
	noteOpenWait = 500 * time.Millisecond
)

// Reengagement is the open of a link that an event is credited to, besides whatever brought its install.
type Reengagement struct {
	Link     string            `json:"link"`
	Campaign link.Campaign     `json:"campaign"`
	Params   map[string]string `json:"params"`
	OpenedAt time.Time         `json:"opened_at"`
}

// countedOpen is where re-engagement is counted, as far as its Reengagement does not already say.
type countedOpen struct {
	countedLink
	Environment string `json:"environment"`
}

func (c *countedOpen) credit(r *Reengagement, os string) results.Credit {
	credit := c.countedLink.credit(r.Link, r.Campaign, r.Params)
	credit.OS, credit.Environment = os, c.Environment
	return credit
}

// linkOpen is an entry of an install's opensMark.
type linkOpen struct {
	Reengagement
	// Click is zero if the link opened the app without a page.
	Click   uuid.UUID   `json:"click,omitzero"`
	Counted countedOpen `json:"counted"`
}

func newLinkOpen(app *link.App, m *Match, environment string, at time.Time) linkOpen {
	params := m.Destination.Params
	if params == nil {
		params = map[string]string{}
	}
	return linkOpen{
		Reengagement: Reengagement{Link: m.Link, Campaign: m.Campaign, Params: params, OpenedAt: at},
		Click:        m.ClickID,
		Counted:      countedOpen{countedLinkOf(app, m), environment},
	}
}

// repeats reports whether an open is only the retry of an earlier one.
func (o linkOpen) repeats(earlier linkOpen) bool {
	sameCredit := o.Link == earlier.Link && o.Counted.LinkBirth == earlier.Counted.LinkBirth && maps.Equal(o.Params, earlier.Params)
	return sameCredit && o.Click == earlier.Click && o.OpenedAt.Sub(earlier.OpenedAt).Abs() < directOpenMemory
}

// brought reports whether the open is of the very click that brought an install.
func (o linkOpen) brought(install *record) bool {
	if !install.Matched {
		return false
	}
	if o.Click != uuid.Nil {
		return o.Click == install.ClickID
	}
	// HarmonyOS hands a short link that it kept across the install to both calls, and that link has no click.
	return install.Flags.Has(NoClick) && o.Link == install.Link && o.OpenedAt.Sub(install.At).Abs() < directOpenMemory
}

// openBefore returns the open that an event of some time is credited to, or nil.
func (a *installState) openBefore(at time.Time, install *record) *linkOpen {
	window := a.app.ReengagementWindow()
	for _, open := range slices.Backward(a.opens) {
		// Many senders date an event to the second.
		if at.Before(open.OpenedAt.Truncate(time.Second)) || open.brought(install) {
			continue
		}
		if window == 0 || at.Sub(open.OpenedAt) > window {
			return nil
		}
		return &open
	}
	return nil
}

// noteOpen stores an open with its install. The user gets their screen even while the store is down, so the open then waits in the queue.
func (s *Service) noteOpen(ctx context.Context, app *link.App, installID string, open linkOpen) error {
	save := func(ctx context.Context) error {
		err := s.changeState(ctx, app, installID, func(a *installState) error { return a.addOpen(ctx, open) })
		if err == nil || store.Refused(err) {
			return nil // The install or its app has been deleted meanwhile.
		}
		if errors.Is(err, store.ErrDamaged) {
			s.Log.Error("cannot store an open", "app", app.ID, "error", err)
			return nil // Trying again would only hold up the queue.
		}
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, noteOpenWait)
	defer cancel()
	if !s.queue.stalled.Load() && save(ctx) == nil {
		return nil
	}
	return s.queue.put(entry{write: save, open: true})
}

// addOpen also renews the install. It can be repeated.
func (a *installState) addOpen(ctx context.Context, open linkOpen) error {
	if a.exists() {
		if err := a.updateTies(ctx, tie{}); err != nil {
			return err
		}
	}
	window := a.app.ReengagementWindow()
	if window == 0 || len(a.opens) > 0 && open.repeats(a.opens[len(a.opens)-1]) {
		return a.renew(ctx)
	}

	opens := slices.DeleteFunc(a.opens, func(old linkOpen) bool { return open.OpenedAt.Sub(old.OpenedAt) > window+MaxEventAge })
	opens = append(opens, open)
	slices.SortStableFunc(opens, func(x, y linkOpen) int { return x.OpenedAt.Compare(y.OpenedAt) })
	write := a.prepareMark(opensMark, opens[max(0, len(opens)-maxOpens):])
	write.Event.Keep, write.Renew = a.KeepInstalls, a.KeepInstalls
	if !a.exists() {
		// An app that has just been given the SDK can report its open before its first launch.
		write.Event.Keep = min(window, a.KeepInstalls)
	}
	return a.write(ctx, write)
}
