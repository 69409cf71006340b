package attribution

import (
	"context"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/money"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

// These are the most events that an install may have, without a key and with one. Anyone can send an event
// without a key, so those must not be able to crowd out verified ones.
const maxEvents, maxVerifiedEvents = 2_000, 5_000

// maxInstallsSearched is how many of a user's installs are searched for the id of an event that names no install.
const maxInstallsSearched = 10

var retentionOfDay = map[int]results.Metric{1: results.RetainedDay1, 7: results.RetainedDay7, 30: results.RetainedDay30}

// eventWriter is one try to record an event. Its methods return store.ErrChanged if the try must be made anew.
type eventWriter struct {
	*Service
	app   *link.App
	event Event

	// These are the event's install, as it was read.
	state   *installState
	install *record
	counted counted

	warnings []Warning
}

// slot is where an event is stored within its install.
type slot struct {
	id string
	// earlier is the event that is there already, and data is how it is stored.
	earlier *storedEvent
	data    []byte
}

func (w *eventWriter) record(ctx context.Context) error {
	if err := w.readInstall(ctx); err != nil {
		return err
	}
	w.event.InstallID = w.install.InstallID
	// A phone's clock can be days behind. Only an existing user can have done something before the first launch.
	beforeInstall := results.MomentOf(w.app, w.event.At).Day < results.MomentOf(w.app, w.install.At).Day
	if beforeInstall && !w.install.Flags.Has(ExistingUser) {
		w.event.At = w.install.At
	}
	if err := w.markRetention(ctx); err != nil {
		return err
	}
	if w.event.Name == Active {
		return w.renewOnly(ctx, &w.event)
	}
	place, err := w.findSlot()
	if err != nil {
		return err
	}
	if place.earlier != nil && (place.earlier.Verified || !w.event.Verified) {
		// This may be the retry of a call that failed half way, so the earlier event's work is finished too.
		w.warnings = append(w.warnings, DuplicateID)
		return w.renewOnly(ctx, place.earlier.Event)
	}
	if err := w.state.updateTies(ctx, w.event.tie()); err != nil {
		return err
	}
	if err := w.save(ctx, place); err != nil {
		return err
	}
	return w.confirmTie(ctx, &w.event)
}

func (w *eventWriter) readInstall(ctx context.Context) (err error) {
	if err := w.queue.catchUpWithOpens(ctx); err != nil {
		return err
	}
	if w.event.ByUser {
		w.state, err = w.stateOfUser(ctx)
	} else {
		w.state, err = w.readState(ctx, w.app, w.event.InstallID, w.slotIDs()...)
	}
	if err != nil {
		return err
	}
	if !w.state.exists() {
		return store.ErrNotFound
	}
	w.install, err = decodeRecord(w.state.stored.Data, nil)
	if err != nil {
		return err
	}
	w.counted, err = w.countedAt(ctx, w.app, w.install)
	return err
}

// stateOfUser finds the install of the user's latest verified tie. An earlier install comes first
// if it already has the event's id, so that a retry counts once and a refund goes where its purchase went.
func (w *eventWriter) stateOfUser(ctx context.Context) (*installState, error) {
	index, err := w.readUserIndex(ctx, w.app, w.event.UserID)
	if err != nil {
		return nil, err
	}
	var found []*installState
	for _, entry := range index.verifiedLatestFirst() {
		a, err := w.readState(ctx, w.app, entry.Install, w.slotIDs()...)
		if err != nil {
			return nil, err
		}
		// The index can outlast an install, and anyone can then launch under the same id.
		if !a.exists() || !a.tieTo(w.event.UserID).verified() {
			continue
		}
		if slices.ContainsFunc(w.slotIDs(), func(id string) bool { return a.stored.Events[id] != nil }) {
			return a, nil
		}
		found = append(found, a)
		if len(found) == maxInstallsSearched {
			break
		}
	}
	if len(found) == 0 {
		return nil, store.ErrNotFound
	}
	return found[0], nil
}

func (w *eventWriter) slotIDs() []string {
	if w.event.Name == Active {
		return nil
	}
	return []string{w.event.ID, otherSignPrefix + w.event.ID}
}

// findSlot tells a refund from the purchase of the same id. Whichever comes first is stored under the id itself.
func (w *eventWriter) findSlot() (slot, error) {
	var free []string
	var found slot
	for _, id := range w.slotIDs() {
		data := w.state.stored.Events[id]
		if data == nil {
			free = append(free, id)
			continue
		}
		earlier, err := store.Decode[storedEvent](data, nil)
		if err != nil {
			return slot{}, err
		}
		if earlier.isRefund() == w.event.isRefund() {
			found = slot{id, earlier, data}
		} else if !w.event.RecordedAt.After(earlier.RecordedAt) {
			// A webhook's message is named by the event's id and this time, so the two must differ in it.
			w.event.RecordedAt = earlier.RecordedAt.Add(time.Microsecond)
		}
	}
	if found.earlier == nil {
		found.id = free[0]
	}
	return found, nil
}

// markRetention counts the install as retained if the app's day of the event is one that is reported.
func (w *eventWriter) markRetention(ctx context.Context) error {
	first, _ := time.Parse(time.DateOnly, w.counted.Day)
	day, _ := time.Parse(time.DateOnly, results.MomentOf(w.app, w.event.At).Day)
	metric, reported := retentionOfDay[int(day.Sub(first)/(24*time.Hour))]
	if !reported || w.install.Flags.Has(ExistingUser) {
		return nil
	}
	mark := &storedEvent{Metric: metric, Counted: w.counted}
	write := w.state.prepare(" "+string(metric), mark)
	write.Unlisted, write.Additions = true, mark.additions(w.app, w.install, 1)
	_, err := w.Store.SaveEvent(ctx, write)
	return err
}

// renewOnly does all that an event does but store it: it ties its user, and keeps the install alive.
func (w *eventWriter) renewOnly(ctx context.Context, event *Event) error {
	if err := w.state.updateTies(ctx, event.tie()); err != nil {
		return err
	}
	if err := w.state.renew(ctx); err != nil {
		return err
	}
	return w.confirmTie(ctx, event)
}

// save stores the event under one of the app's names. An event that the store refuses gives back a name that it brought.
func (w *eventWriter) save(ctx context.Context, place slot) error {
	name, added, err := w.names.admit(ctx, w.app, w.event.Name, w.event.Verified)
	if err != nil {
		return err
	}
	err = w.saveAs(ctx, place, name)
	if added && store.Refused(err) {
		if _, err := w.names.free(ctx, w.app, name); err != nil {
			return err
		}
	}
	if err != nil {
		return err
	}
	if name != w.event.Name {
		w.warnings = append(w.warnings, TooManyNames)
	}
	if w.event.Revenue != nil && !money.Known(w.event.Revenue.Currency) {
		w.warnings = append(w.warnings, UnknownCurrency)
	}
	return nil
}

func (w *eventWriter) saveAs(ctx context.Context, place slot, name string) error {
	own := &storedEvent{Event: &w.event, Metric: results.EventsNamed(name, w.event.Verified)}
	own.Counted.Moment = results.MomentOf(w.app, w.event.At)
	if w.install.Counted == nil {
		own.Counted.LinkBirth = w.counted.LinkBirth
	}
	if open := w.state.openBefore(w.event.At, w.install); open != nil {
		own.Reengagement, own.Reengaged = &open.Reengagement, &open.Counted
	}
	counted, err := w.admitCurrency(ctx)
	if err != nil {
		return err
	}
	if !counted {
		own.RevenueOmitted = true
		w.warnings = append(w.warnings, TooManyCurrencies)
	}

	additions := w.additionsOf(own)
	write := w.state.prepare(place.id, own)
	write.Event.Keep, write.Renew = w.KeepInstalls, w.KeepInstalls
	write.Limit = maxEvents + w.state.marks()
	if w.event.Verified {
		write.Limit = maxVerifiedEvents + w.state.marks()
	}
	write.Additions = additions
	if place.earlier != nil {
		write.Replacing = place.data
		write.Additions = append(write.Additions, place.earlier.additions(w.app, w.install, -1)...)
	}
	return w.state.write(ctx, write)
}

// additionsOf counts an event in as much detail as it may have, and records in the event how much that is.
func (w *eventWriter) additionsOf(own *storedEvent) []store.Addition {
	if w.event.Verified {
		return own.additions(w.app, w.install, 1)
	}
	return w.results.Admit(w.app, results.UnverifiedEvents, func(omitted results.Omission) []store.Addition {
		own.Counted.Omitted = omitted
		return own.additions(w.app, w.install, 1)
	})
}

// confirmTie looks at the user's index after the event is stored. An erasure may have deleted the index since the tie was read.
func (w *eventWriter) confirmTie(ctx context.Context, event *Event) error {
	if event.UserID == "" {
		return nil
	}
	wanted := w.state.tieTo(event.UserID).joinedWith(event.tie())
	wanted.UserID = event.UserID
	listed, err := w.state.index(ctx, &wanted)
	if err != nil {
		return err
	}
	if !listed {
		w.warnings = append(w.warnings, UserNotTied)
	}
	return nil
}
