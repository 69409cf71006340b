// Package trial follows one phone through a link, for whoever sets an app up. A trial's
// clicks are marked in their ids, so that the rest of the server can keep them out of its figures.
package trial

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
)

const (
	maxSteps = 100

	// A trial's click id is the trial's id, then a UUID version that no other id has.
	idLength     = 6
	clickVersion = 0xc
)

var records = state.Bind[record](state.Trial)

// Lifetime is how long a trial lasts. It allows for an app store that is slow to offer a new build.
var Lifetime = records.Lifetime()

// ErrOver means that a trial has expired or been reset, or never was.
var ErrOver = problem.New(problem.NotFound, "there is no such trial; one lasts %d hours, or until it is reset", int(Lifetime.Hours())).Named("no_trial")

// Trial is one run of a link on somebody's own phone.
type Trial struct {
	ID        string    `json:"id"`
	Link      string    `json:"link"`
	CreatedAt time.Time `json:"created_at"`
	ExpiresAt time.Time `json:"expires_at"`
	// Repeat is set if the trial took the place of one that a phone had begun. That phone's launch may be still to come.
	Repeat bool `json:"repeat,omitempty"`
	// Steps are oldest first.
	Steps []Step `json:"steps"`
}

// record is a trial as it is stored.
type record struct {
	Trial
	// Holder is the install that was matched to the trial.
	Holder string `json:"holder,omitempty"`
	// Clicks are those that have been listed at a network.
	Clicks []uuid.UUID `json:"clicks,omitempty"`
	// Next is the trial that a reset has put in this one's place. A record with it has no steps.
	Next string `json:"next,omitempty"`
}

// Store is the part of a store.Store that trials use.
type Store interface {
	state.Store
	Forget(ctx context.Context, id uuid.UUID) error
}

// Trials are those of one store.
type Trials struct {
	Store Store
	// Hash is keyed with a secret that all servers share.
	Hash func([]byte) [sha256.Size]byte
	Now  func() time.Time
}

// NewClickID returns an id for a click of a trial that exists.
func NewClickID(trial string) uuid.UUID {
	id := uuid.New()
	_, _ = hex.Decode(id[:idLength], []byte(trial))
	id[idLength] = id[idLength]&0x0f | clickVersion<<4
	return id
}

// Of returns the trial that a click belongs to, or "".
func Of(click uuid.UUID) string {
	if click.Version() != clickVersion {
		return ""
	}
	return hex.EncodeToString(click[:idLength])
}

// Start begins a trial of a link.
func (t *Trials) Start(ctx context.Context, l *link.Link, repeat bool) (*Trial, error) {
	var id [idLength]byte
	_, _ = rand.Read(id[:])
	now := t.Now().UTC().Truncate(time.Millisecond)
	started := Trial{ID: hex.EncodeToString(id[:]), Link: l.Code, CreatedAt: now, ExpiresAt: now.Add(Lifetime), Repeat: repeat, Steps: []Step{}}
	return &started, records.At(l.Space(), started.ID).Set(ctx, t.Store, record{Trial: started})
}

// read returns ErrOver for a trial that has been reset.
func (t *Trials) read(ctx context.Context, app *link.App, id string) (*record, error) {
	r, err := t.readAny(ctx, app, id)
	if err == nil && r.Next != "" {
		return nil, ErrOver
	}
	return r, err
}

func (t *Trials) readAny(ctx context.Context, app *link.App, id string) (*record, error) {
	if len(id) != 2*idLength {
		return nil, ErrOver
	}
	r, err := records.At(app.Space(), id).Get(ctx, t.Store)
	if err != nil {
		return nil, err
	}
	if r == nil || !t.Now().Before(r.ExpiresAt) {
		return nil, ErrOver
	}
	return r, nil
}

// Get returns a trial, or ErrOver.
func (t *Trials) Get(ctx context.Context, app *link.App, id string) (*Trial, error) {
	r, err := t.read(ctx, app, id)
	if err != nil {
		return nil, err
	}
	return t.unmasked(r), nil
}

// Latest is Get, but follows resets to the run that is under way. A code that is still open on a phone is then no real visit.
func (t *Trials) Latest(ctx context.Context, app *link.App, id string) (*Trial, error) {
	for {
		r, err := t.readAny(ctx, app, id)
		if err != nil {
			return nil, err
		}
		if r.Next == "" {
			return t.unmasked(r), nil
		}
		id = r.Next
	}
}

func (t *Trials) unmasked(r *record) *Trial {
	for i := range r.Steps {
		r.Steps[i].Address = t.masked(r.ID, i, r.Steps[i].Address)
	}
	return &r.Trial
}

// Replace deletes a trial's steps and clicks, and leaves only a pointer to the next run, which lasts as long as that run.
func (t *Trials) Replace(ctx context.Context, app *link.App, id string, next *Trial) error {
	r, err := t.read(ctx, app, id)
	if err != nil {
		return err
	}
	for _, click := range r.Clicks {
		if err := t.Store.Forget(ctx, click); err != nil {
			return err
		}
	}
	pointer := record{Trial: Trial{ID: id, Link: r.Link, CreatedAt: r.CreatedAt, ExpiresAt: next.ExpiresAt, Steps: []Step{}}, Next: next.ID}
	return records.At(app.Space(), id).Set(ctx, t.Store, pointer)
}

// edit reads the record first for its expiry, which the write must keep.
func (t *Trials) edit(ctx context.Context, app *link.App, id string, change func(*record)) error {
	r, err := t.read(ctx, app, id)
	if err != nil {
		return err
	}
	left := r.ExpiresAt.Sub(t.Now())
	return records.At(app.Space(), id).For(left).Edit(ctx, t.Store, func(r *record) (*record, error) {
		if r == nil || r.Next != "" {
			return nil, ErrOver
		}
		change(r)
		return r, nil
	})
}
