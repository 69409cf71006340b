package webhook

import (
	"net/http"
	"slices"
	"time"
)

const (
	// outagePause is the least time between two tries of an endpoint that seems to be down.
	outagePause = time.Second
	// maxPause is the longest between two retries to an endpoint that accepts nothing.
	maxPause = time.Minute
	// maxAskedPause keeps the Retry-After of one message from holding up the others for long.
	maxAskedPause = time.Hour
)

// Health is how an endpoint has been answering.
type Health struct {
	// Disabled is set by an answer of 410.
	Disabled bool `json:"disabled"`
	// Failures counts the tries in a row in which nothing was accepted. Attempts that overlap are one try.
	Failures int `json:"failures"`
	// PausedUntil is the end of the pause that the endpoint has asked for.
	PausedUntil time.Time `json:"paused_until,omitzero"`
	AcceptedAt  time.Time `json:"accepted_at,omitzero"`
}

// backoff is how a failing endpoint is spared. It is zero while the endpoint accepts messages.
type backoff struct {
	FailedAt time.Time `json:"failed_at,omitzero"`
	// Down is set if the last failure suggests an outage, and not the refusal of one message.
	Down bool `json:"down,omitempty"`
	// RetryAt holds back retries. It does not hold back a new message, which the endpoint may well accept.
	RetryAt time.Time `json:"retry_at,omitzero"`
}

func (p *progress) stopped(now time.Time) bool { return p.Disabled || p.PausedUntil.After(now) }

func (p *progress) updateHealth(attempt Attempt) {
	if attempt.Accepted() {
		p.noteAcceptance(attempt)
		return
	}
	if attempt.Failure == TimedOut && p.AcceptedAt.After(attempt.began) {
		return // Others were accepted while this message hung, so the endpoint is up.
	}
	if p.Failures == 0 || !attempt.began.Before(p.Backoff.FailedAt) {
		p.Failures++
	}
	p.Backoff.FailedAt = latest(p.Backoff.FailedAt, attempt.At)
	p.Backoff.Down = attempt.suggestsOutage()
	// A pause is not extended, or a stream of new messages that fail would hold back the retries for good.
	if !p.Backoff.RetryAt.After(attempt.At) {
		p.Backoff.RetryAt = attempt.At.Add(min(time.Second<<min(p.Failures-1, 10), maxPause))
	}
	p.Disabled = p.Disabled || attempt.HTTPStatus == http.StatusGone
	if attempt.asksForPause() {
		p.PausedUntil = latest(p.PausedUntil, attempt.At.Add(min(attempt.retryAfter, maxAskedPause)))
	}
}

func (p *progress) noteAcceptance(attempt Attempt) {
	p.AcceptedAt = latest(p.AcceptedAt, attempt.At)
	if p.PausedUntil.After(attempt.At) && attempt.began.Before(p.Backoff.FailedAt) {
		return // It was already in flight when the endpoint asked for the pause.
	}
	if p.Failures > 0 {
		for _, e := range p.Waiting {
			if e.Refusals == 0 && !e.Deferred && e.LastAttempt != nil && !e.LastAttempt.At.After(attempt.began) {
				e.NextAttemptAt = time.Time{} // It failed in an outage, which is over.
			}
		}
	}
	p.Failures, p.PausedUntil, p.Backoff = 0, time.Time{}, backoff{}
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }
