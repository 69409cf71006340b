package certificates

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/internal/ticks"
	"github.com/deferlink/deferlink/store"
)

const (
	// idleReadInterval is how often a host reads its record while no order is awaited.
	idleReadInterval = 30 * time.Second
	storeTime        = 10 * time.Second
)

// host keeps the certificate of one name.
type host struct {
	Config
	name      string
	authority *authority
	since     time.Time
	stop      context.CancelFunc

	held   atomic.Pointer[certificate]
	failed atomic.Bool
	// reported and awaited are the IDs of the last attempts that were logged as failed, and as under way.
	reported, awaited string
}

func (h *host) run(ctx context.Context) {
	var rest, warned time.Time
	step := func() {
		var err error
		rest, err = h.sync(ctx)
		needed := !h.held.Load().fresh(h.Now())
		if errors.Is(err, store.ErrUnavailable) && needed && ctx.Err() == nil && time.Since(warned) > time.Minute {
			h.Log.Warn("a certificate waits for the store", "host", h.name, "error", err)
			warned = time.Now()
		}
	}
	step()
	for range ticks.Every(ctx, tick) {
		if !h.Now().Before(rest) {
			step()
		}
	}
}

// sync makes the certificates in memory and in the store agree, and orders a new one if that is
// due. It returns the time until which there is nothing more to do.
func (h *host) sync(ctx context.Context) (rest time.Time, err error) {
	stored, read, err := h.read(ctx)
	if err != nil {
		return rest, err
	}
	h.adopt(stored.PEM)
	held, now := h.held.Load(), h.Now()
	if held != nil && held.pem != stored.PEM { // The store failed after the order, or has lost it since.
		stored.PEM = held.pem
		if held.fresh(now) {
			stored.Attempt = attempt{}
		}
		return rest, h.replace(ctx, read, stored)
	}
	switch next := stored.Attempt.next(h.since); {
	case held.fresh(now):
		return earlier(held.renewal(), now.Add(idleReadInterval)), nil
	case !now.Before(next):
		return rest, h.order(ctx, read, stored)
	case stored.Attempt.Failure != "":
		h.report(stored.Attempt)
		return earlier(next, now.Add(idleReadInterval)), nil
	}
	if h.awaited != stored.Attempt.ID {
		h.awaited = stored.Attempt.ID
		h.Log.Info("waiting for another server's order", "host", h.name, "until", stored.Attempt.next(h.since).Truncate(time.Second))
	}
	return rest, nil
}

// adopt takes the store's certificate, unless the one in memory is newer.
func (h *host) adopt(pem string) {
	held := h.held.Load()
	if held != nil && held.pem == pem {
		return
	}
	if stored, err := parseCertificate(pem); err == nil && (held == nil || !stored.Leaf.NotBefore.Before(held.Leaf.NotBefore)) {
		h.held.Store(stored)
		h.Log.Info("using a stored certificate", "host", h.name, "expires", stored.Leaf.NotAfter)
	}
}

func (h *host) order(ctx context.Context, read []byte, r record) error {
	ordering, cancel := context.WithTimeout(ctx, orderTime)
	defer cancel()
	before := r.Attempt
	r.Attempt = attempt{ID: rand.Text(), Number: before.Number + 1, At: h.Now()}
	if err := h.replace(ctx, read, r); err != nil {
		return err
	}
	claim := store.Encode(r)
	h.Log.Info("ordering a certificate", "host", h.name, "authority", h.Directory)
	issued, err := h.authority.issue(ordering, h.name)
	if err == nil {
		h.held.Store(issued)
		r.PEM = issued.pem
		if !issued.fresh(h.Now()) { // As a success, it would be ordered again at once.
			err = fmt.Errorf("the new certificate, which ends at %s, is already due for renewal; check this machine's clock", issued.Leaf.NotAfter.Format(time.RFC3339))
		}
	}
	switch {
	case err == nil:
		r.Attempt = attempt{}
		h.Log.Info("got a certificate", "host", h.name, "expires", issued.Leaf.NotAfter)
	case ctx.Err() != nil:
		r.Attempt = before // Being stopped is no failure, and the next server need not wait.
	default:
		r.Attempt.Failure = err.Error()
		h.report(r.Attempt)
	}
	return h.replace(context.WithoutCancel(ctx), claim, r)
}

// report logs a failure once, whichever server had it.
func (h *host) report(failed attempt) {
	h.failed.Store(true)
	if h.reported != failed.ID {
		h.reported = failed.ID
		h.Log.Error("cannot get a certificate; "+h.advice(failed.Failure),
			"host", h.name, "error", failed.Failure, "next_attempt", failed.next(h.since).Truncate(time.Second))
	}
}

func (h *host) value() state.Kind[[]byte] { return state.Certificate.At(h.authority.key(), h.name) }

// read returns the record, and its bytes for replace. One that is missing or damaged is empty.
func (h *host) read(ctx context.Context) (record, []byte, error) {
	ctx, cancel := context.WithTimeout(ctx, storeTime)
	defer cancel()
	read, err := h.value().GetOrZero(ctx, h.Store)
	if err != nil {
		return record{}, nil, err
	}
	var r record
	if json.Unmarshal(read, &r) != nil {
		r = record{}
	}
	return r, read, nil
}

// replace writes the record, or returns store.ErrChanged if the store no longer holds what was read.
func (h *host) replace(ctx context.Context, read []byte, r record) error {
	ctx, cancel := context.WithTimeout(ctx, storeTime)
	defer cancel()
	keep := recordMargin
	if held := h.held.Load(); held != nil {
		keep += max(0, held.Leaf.NotAfter.Sub(h.Now()))
	}
	return h.value().For(keep).Edit(ctx, h.Store, func(stored *[]byte) (*[]byte, error) {
		if stored == nil {
			stored = new([]byte)
		}
		if !bytes.Equal(*stored, read) {
			return nil, store.ErrChanged
		}
		return new(store.Encode(r)), nil
	})
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}
