package webhook

import (
	"math/rand/v2"
	"slices"
	"time"
)

const (
	// maxWaiting is how many messages may wait. Beyond it a webhook stops reading its feeds, where the rest stay.
	maxWaiting = 1000
	// keptFinished is how many deliveries are remembered of each final status.
	keptFinished = 50
	// A message is given up only after this long and after this many refusals. An outage
	// causes no refusals, so it never costs a message.
	giveUpAfter = 3 * 24 * time.Hour
	maxRefusals = 5
)

// retryDelays follow each failed attempt of a message. The last one repeats.
var retryDelays = []time.Duration{
	5 * time.Second, 15 * time.Second, time.Minute, 5 * time.Minute, 30 * time.Minute,
	2 * time.Hour, 5 * time.Hour, 10 * time.Hour, 14 * time.Hour, 20 * time.Hour, 24 * time.Hour,
}

// outcome is what became of a message. It has no attempt if the record had gone.
type outcome struct {
	id      string
	attempt *Attempt
}

// isProbe reports whether an attempt would only be a test of a failing endpoint, of which one at a time is made.
// A new message is none if the endpoint is up and has merely refused others.
func (p *progress) isProbe(e *entry) bool {
	return p.Failures > 0 && !e.Requested && (e.Attempts > 0 || p.Backoff.Down)
}

// due returns the messages to try next, at most room of them. The probe of a failing endpoint is the
// least tried message, since that is the least likely to be one that the endpoint refuses.
func (p *progress) due(now time.Time, inFlight flights, room int) []*entry {
	if room <= 0 || p.stopped(now) || p.Backoff.Down && now.Before(p.Backoff.FailedAt.Add(outagePause)) {
		return nil
	}
	var due []*entry
	var probe *entry
	for _, e := range p.Waiting {
		switch {
		case inFlight.has(e.ID) || e.NextAttemptAt.After(now):
		case !p.isProbe(e):
			due = append(due, e)
		case e.Attempts > 0 && p.Backoff.RetryAt.After(now):
		case probe == nil || e.Attempts < probe.Attempts:
			probe = e
		}
	}
	if probe != nil && !inFlight.hasProbe() {
		due = append(due, probe)
	}
	return due[:min(len(due), room)]
}

// wantsMore reports whether to take messages from the feeds, so that the window does not run dry.
func (p *progress) wantsMore(now time.Time, inFlight flights) bool {
	untried := 0
	for _, e := range p.Waiting {
		if e.Attempts == 0 && !inFlight.has(e.ID) {
			untried++
		}
	}
	return !p.stopped(now) && untried < pageSize && len(p.Waiting) < maxWaiting
}

func (p *progress) applyOutcomes(outcomes []outcome) {
	for _, o := range outcomes {
		p.applyOutcome(o)
	}
}

// applyOutcome records what became of a message. It ignores a message that no longer waits, and an
// attempt that is already recorded, as it is if a write succeeded but its reply was lost.
func (p *progress) applyOutcome(o outcome) {
	at := indexOf(p.Waiting, o.id)
	if at < 0 {
		return
	}
	e := p.Waiting[at]
	switch {
	case o.attempt == nil:
		e.Status = Withdrawn
	case !o.attempt.Accepted() && e.LastAttempt != nil && e.LastAttempt.At.Equal(o.attempt.At):
		return
	default:
		p.updateHealth(*o.attempt)
		e.note(*o.attempt, p.AcceptedAt)
	}
	if e.Status != Pending {
		p.Waiting = slices.Delete(p.Waiting, at, at+1)
		p.finish(e)
	}
}

// retryAll makes every waiting message due. The failures stand until the endpoint accepts one.
func (p *progress) retryAll() {
	p.Disabled, p.PausedUntil, p.Backoff = false, time.Time{}, backoff{}
	for _, e := range p.Waiting {
		e.NextAttemptAt, e.Requested = time.Time{}, true
	}
}

// note counts an attempt, and decides on the next.
func (e *entry) note(attempt Attempt, endpointAccepted time.Time) {
	if e.LastAttempt == nil {
		e.FirstAttemptAt = attempt.At
	} else if !attempt.Accepted() && endpointAccepted.After(e.LastAttempt.At) {
		e.Refusals++
	}
	delay := retryDelays[min(e.Attempts, len(retryDelays)-1)]
	delay += rand.N(delay / 10) //nolint:gosec // It only spreads retries.
	e.Attempts++
	e.Requested = false
	e.LastAttempt, e.Deferred, e.NextAttemptAt = &attempt, attempt.retryAfter > 0, attempt.At.Add(max(delay, attempt.retryAfter))
	switch {
	case attempt.Accepted():
		e.Status = Delivered
	case e.Refusals >= maxRefusals && attempt.At.Sub(e.FirstAttemptAt) >= giveUpAfter:
		e.Status = Failed
	}
}

func (p *progress) finish(e *entry) {
	e.NextAttemptAt = time.Time{}
	p.Finished = append(slices.DeleteFunc(p.Finished, func(old *entry) bool { return old.ID == e.ID }), e)
	alike := 0
	for at, old := range slices.Backward(p.Finished) {
		if old.Status != e.Status {
			continue
		}
		alike++
		if alike > keptFinished {
			p.Finished = slices.Delete(p.Finished, at, at+1)
			return
		}
	}
}

func indexOf(entries []*entry, id string) int {
	return slices.IndexFunc(entries, func(e *entry) bool { return e.ID == id })
}
