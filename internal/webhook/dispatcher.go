package webhook

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

const (
	// syncInterval is how often outcomes are saved, so it bounds how much is sent again after a crash.
	syncInterval = 200 * time.Millisecond
	saveTimeout  = 3 * time.Second
	// storeRetryPause follows a failure of the store.
	storeRetryPause = 2 * time.Second
	// idleInterval is how often the store is read without any news, in case a server died before it could give its own.
	idleInterval = 30 * time.Second
	// A record is read again after this long, so that one which has been erased is not sent from memory.
	maxRecordAge = time.Second
	// warnInterval is the least time between two warnings that an endpoint is failing.
	warnInterval = time.Minute
)

// dispatcher keeps a window of one webhook's messages in flight. Each attempt has a goroutine, which
// only reports to results. All else belongs to the goroutine of run.
type dispatcher struct {
	// latest is the webhook as the sender last read it. Its secrets can change.
	latest  atomic.Pointer[hook]
	lease   *state.Lease
	budget  *budget
	results chan result

	// progress is the stored progress with the unsaved outcomes applied. It is nil until it has been read.
	progress *progress
	unsaved  []outcome
	flights  flights
	window   window
	records  reader

	// news is what had been heard at the last sync, and readAt is when the progress was last read for want of news.
	news   newsCount
	readAt time.Time
	// unread is set while the feeds may hold new records, and backlog if the last page of one was full.
	unread, backlog bool
	// resumeAt is the end of the pause after a failure of the store.
	resumeAt time.Time
	warnedAt time.Time
}

// result is how an attempt's goroutine ended. It has no outcome if the attempt was not made, or was interrupted.
type result struct {
	id      string
	outcome *outcome
	err     error
}

func newDispatcher(h *hook, lease *state.Lease, shared *budget) *dispatcher {
	d := &dispatcher{lease: lease, budget: shared, results: make(chan result, maxWindow), flights: make(flights), window: minWindow, records: h.newReader()}
	d.latest.Store(h)
	return d
}

func (d *dispatcher) hook() *hook { return d.latest.Load() }

// run sends messages until the context ends, and starts an attempt only while the lease is held.
func (d *dispatcher) run(ctx context.Context) {
	ctx = heavy.Mark(ctx)
	ticker := time.NewTicker(syncInterval)
	defer ticker.Stop()
	for syncDue := true; ctx.Err() == nil; {
		d.handleError(ctx, d.step(ctx, syncDue))
		if len(d.flights) == 0 && d.needsPage() {
			continue
		}
		select {
		case r := <-d.results:
			d.handleError(ctx, d.collect(r))
			syncDue = false
		case <-ticker.C:
			syncDue = true
		case <-ctx.Done():
		}
	}
	d.stop(ctx)
}

// step starts the attempts that there is room for, after a sync if one is due or a backlog needs it.
func (d *dispatcher) step(ctx context.Context, syncDue bool) error {
	if time.Now().Before(d.resumeAt) {
		return nil
	}
	if !maySend(d.lease) {
		d.progress = nil // Another server may send meanwhile.
		return nil
	}
	if syncDue || d.progress == nil || d.needsPage() {
		if err := d.sync(ctx); err != nil {
			return err
		}
	}
	return d.startAttempts(ctx)
}

// needsPage reports whether the next page of a backlog should be read without waiting for a tick.
func (d *dispatcher) needsPage() bool {
	return d.backlog && d.progress != nil && d.progress.wantsMore(d.hook().Now(), d.flights)
}

// handleError pauses after a failure of the store. Outcomes that could not be saved are kept for the next try.
func (d *dispatcher) handleError(ctx context.Context, err error) {
	if err == nil {
		return
	}
	if ctx.Err() == nil && !errors.Is(err, errNoWebhook) && time.Now().After(d.resumeAt) {
		h := d.hook()
		h.Log.Warn("a webhook waits for the store", "app", h.app.ID, "webhook", h.ID, "error", err)
	}
	d.progress = nil
	d.resumeAt = time.Now().Add(storeRetryPause)
}

// sync saves outcomes and takes new messages, in one write. With no outcome and no news it does not call the store.
func (d *dispatcher) sync(ctx context.Context) error {
	if err := d.followNews(ctx); err != nil {
		return err
	}
	var pages []takenPage
	if d.unread && d.progress.wantsMore(d.hook().Now(), d.flights) {
		var err error
		pages, err = d.readFeeds(ctx)
		if err != nil {
			return err
		}
	}
	return d.save(ctx, pages)
}

// followNews notes whether the feeds have grown, and reads the progress again if someone else may have changed it.
func (d *dispatcher) followNews(ctx context.Context) error {
	h := d.hook()
	news := h.News.of(h.app).count()
	stale := d.progress == nil || news.edits != d.news.edits || time.Since(d.readAt) > idleInterval
	d.unread = d.unread || stale || news.records != d.news.records
	d.news = news
	if !stale {
		return nil
	}
	p, err := h.progress(ctx)
	if err != nil {
		return err
	}
	p.applyOutcomes(d.unsaved)
	d.progress, d.readAt = p, time.Now()
	return nil
}

// readFeeds returns the next page of each feed that has moved on.
func (d *dispatcher) readFeeds(ctx context.Context) ([]takenPage, error) {
	var pages []takenPage
	d.backlog = false
	for f, from := range d.progress.Places {
		page, err := d.reader().nextPage(ctx, f, from)
		if errors.Is(err, attribution.ErrStaleCursor) {
			return nil, d.rewind(ctx, f)
		}
		if err != nil {
			return nil, err
		}
		if page.moves() {
			pages = append(pages, page)
		}
		d.backlog = d.backlog || page.full
	}
	// Feeds that have just grown are read once more, since another server's news takes longer than a tick.
	d.unread = len(pages) > 0
	return pages, nil
}

func (d *dispatcher) rewind(ctx context.Context, f feed) error {
	h := d.hook()
	h.Log.Warn("a webhook reads its feed anew after a restore, and may repeat messages", "app", h.app.ID, "webhook", h.ID, "feed", f)
	d.unread = true
	return d.edit(ctx, func(p *progress) { p.rewind(f, h.CreatedAt) })
}

func (d *dispatcher) save(ctx context.Context, pages []takenPage) error {
	if len(pages) == 0 && len(d.unsaved) == 0 {
		return nil
	}
	return d.edit(ctx, func(p *progress) {
		for _, page := range pages {
			p.take(page)
		}
	})
}

// edit stores the unsaved outcomes and a change. A shutdown does not interrupt it, so that a restart repeats no accepted message.
func (d *dispatcher) edit(ctx context.Context, change func(*progress)) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveTimeout)
	defer cancel()
	var before Health
	var after *progress
	err := d.hook().editProgress(ctx, func(p *progress) {
		before, after = p.Health, p
		p.applyOutcomes(d.unsaved)
		change(p)
	})
	if err != nil {
		return err
	}
	d.progress, d.unsaved = after, nil
	d.warnOfFailure(before, after.Health)
	return nil
}

func (d *dispatcher) warnOfFailure(before, after Health) {
	disabled := after.Disabled && !before.Disabled
	failing := after.Failures > 0 && before.Failures == 0 && time.Since(d.warnedAt) > warnInterval
	if disabled || failing {
		h := d.hook()
		h.Log.Warn("a webhook's endpoint does not accept messages", "app", h.app.ID, "webhook", h.ID, "disabled", after.Disabled)
		d.warnedAt = time.Now()
	}
}

// reader returns a reader whose memory is recent and small.
func (d *dispatcher) reader() reader {
	h := d.hook()
	if h.Now().Sub(d.records.began) > maxRecordAge || len(d.records.seen) > maxWaiting {
		d.records = h.newReader()
	}
	return d.records
}

func (d *dispatcher) startAttempts(ctx context.Context) error {
	h := d.hook()
	for _, e := range d.progress.due(h.Now(), d.flights, int(d.window)-len(d.flights)) {
		if !d.budget.take(h.app.Space(), len(d.flights)) {
			break
		}
		m, err := d.reader().find(ctx, e)
		if err != nil {
			d.budget.release(h.app.Space())
		}
		if errors.Is(err, attribution.ErrStaleCursor) {
			return d.rewind(ctx, e.Type.feed())
		}
		if err != nil {
			return err
		}
		id := e.ID
		d.flights[id] = d.progress.isProbe(e)
		go func() {
			o, err := h.attempt(ctx, id, m, d.lease)
			d.budget.release(h.app.Space())
			d.results <- result{id, o, err}
		}()
	}
	if len(d.flights) == 0 && !d.unread {
		d.window = minWindow
		clear(d.records.seen)
	}
	return nil
}

// collect applies an outcome in memory at once, so that a failure or a Retry-After holds back the very next attempt.
func (d *dispatcher) collect(r result) error {
	delete(d.flights, r.id)
	if r.outcome == nil {
		return r.err
	}
	d.unsaved = append(d.unsaved, *r.outcome)
	if d.progress != nil {
		d.progress.applyOutcome(*r.outcome)
	}
	if r.outcome.attempt != nil {
		d.window.adjust(*r.outcome.attempt)
	}
	return nil
}

// stop waits for the attempts, which the context has interrupted, and saves those that had their answer.
func (d *dispatcher) stop(ctx context.Context) {
	for len(d.flights) > 0 {
		_ = d.collect(<-d.results) // A message without an outcome still waits.
	}
	_ = d.save(ctx, nil) // If this fails, the messages are sent again.
}

// attempt sends a message, which is nil if its record has gone. It returns no outcome if the lease or the context ended first.
func (h *hook) attempt(ctx context.Context, id string, m *message, lease *state.Lease) (*outcome, error) {
	if m == nil {
		return &outcome{id: id}, nil
	}
	body, err := h.body(ctx, m)
	if errors.Is(err, store.ErrNotFound) {
		return &outcome{id: id}, nil
	}
	if err != nil || !maySend(lease) {
		return nil, err
	}
	attempt := h.post(ctx, id, body)
	if attempt.Failure != "" && ctx.Err() != nil {
		return nil, nil
	}
	return &outcome{id, &attempt}, nil
}
