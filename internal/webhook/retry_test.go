package webhook

import (
	"math/rand/v2"
	"net/http"
	"strconv"
	"testing"
	"time"
)

// simulation runs the rules for failures on a made-up clock, with a new message each minute.
type simulation struct {
	progress
	now                       time.Time
	recorded, taken, requests int
	accepted                  map[string]bool
}

func (s *simulation) run(length time.Duration, answer func(id string) int) {
	for end := s.now.Add(length); s.now.Before(end); s.now = s.now.Add(time.Minute) {
		s.recorded++
		for s.step(answer) {
		}
	}
}

// step tries what is due, and reports whether anything was.
func (s *simulation) step(answer func(id string) int) bool {
	if s.wantsMore(s.now, nil) {
		for last := min(s.recorded, s.taken+pageSize); s.taken < last; s.taken++ {
			s.Waiting = append(s.Waiting, &entry{Delivery: Delivery{ID: strconv.Itoa(s.taken), Status: Pending}})
		}
	}
	due := s.due(s.now, nil, minWindow)
	for _, e := range due {
		attempt := Attempt{At: s.now, began: s.now, HTTPStatus: answer(e.ID)}
		s.requests++
		if attempt.Accepted() {
			s.accepted[e.ID] = true
		}
		s.applyOutcome(outcome{e.ID, &attempt})
	}
	return len(due) > 0
}

func newSimulation() *simulation {
	return &simulation{now: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC), accepted: make(map[string]bool)}
}

func TestALongOutageIsCheapAndLosesNothing(t *testing.T) {
	t.Parallel()
	s := newSimulation()
	s.run(5*24*time.Hour, func(string) int { return http.StatusBadGateway })
	if s.requests > s.recorded || len(s.Waiting) > maxWaiting+pageSize {
		t.Errorf("%d requests in %d minutes, and %d messages stored", s.requests, s.recorded, len(s.Waiting))
	}
	s.run(time.Hour, func(string) int { return http.StatusOK })
	if len(s.accepted) != s.recorded || len(s.Finished) != keptFinished {
		t.Errorf("%d of %d accepted, and %d remembered", len(s.accepted), s.recorded, len(s.Finished))
	}
}

func TestARefusedMessageIsGivenUpAfterDays(t *testing.T) {
	t.Parallel()
	s := newSimulation()
	allButFirst := func(id string) int {
		if id == "0" {
			return http.StatusBadRequest
		}
		return http.StatusOK
	}
	s.run(giveUpAfter, allButFirst)
	if len(s.Waiting) != 1 || len(s.accepted) < s.recorded-2 {
		t.Errorf("%d wait, and %d of %d are accepted", len(s.Waiting), len(s.accepted), s.recorded)
	}
	s.run(27*time.Hour, allButFirst)
	if at := indexOf(s.Finished, "0"); at < 0 || s.Finished[at].Status != Failed {
		t.Errorf("it is not listed as failed; %d wait", len(s.Waiting))
	}
}

func TestParseRetryAfter(t *testing.T) {
	t.Parallel()
	now := newSimulation().now
	for header, want := range map[string]time.Duration{
		"": 0, "soon": 0, "-5": 0, "120": 2 * time.Minute, "99999999999999999999": maxRetryAfter,
		now.Add(time.Hour).Format(http.TimeFormat): time.Hour, now.Add(-time.Hour).Format(http.TimeFormat): 0,
	} {
		if got := parseRetryAfter(header, now); got != want {
			t.Errorf("%q gives %s, want %s", header, got, want)
		}
	}
}

func TestANewMessageDoesNotWaitForTheRetriesOfOthers(t *testing.T) {
	t.Parallel()
	for status, wait := range map[int]time.Duration{400: 0, 401: 0, 422: 0, 500: 0, 502: outagePause, 503: outagePause} {
		s := newSimulation()
		refuse := func(string) int { return status }
		s.run(8*time.Minute, refuse)
		s.step(refuse)
		s.recorded++
		s.now = s.now.Add(wait)
		s.step(func(string) int { return http.StatusOK })
		if !s.accepted["8"] {
			t.Errorf("after answers of %d, a new message is not tried within %s", status, wait)
		}
	}
}

func TestAnAttemptAlreadyInFlightDoesNotEndAnAskedPause(t *testing.T) {
	t.Parallel()
	s := newSimulation()
	s.updateHealth(Attempt{began: s.now, At: s.now.Add(time.Second), HTTPStatus: http.StatusTooManyRequests, retryAfter: time.Minute})
	s.updateHealth(Attempt{began: s.now, At: s.now.Add(2 * time.Second), HTTPStatus: http.StatusOK})
	if !s.stopped(s.now.Add(time.Minute)) {
		t.Errorf("the pause is over: %+v", s.Health)
	}
}

func TestOneTimeoutAmongAcceptedMessagesIsNoOutage(t *testing.T) {
	t.Parallel()
	s := newSimulation()
	s.updateHealth(Attempt{began: s.now, At: s.now.Add(time.Second), HTTPStatus: http.StatusOK})
	s.updateHealth(Attempt{began: s.now, At: s.now.Add(attemptTimeout), Failure: TimedOut})
	if s.Failures != 0 || s.Backoff.Down {
		t.Errorf("%+v, %+v", s.Health, s.Backoff)
	}
}

func TestNoOrderOfAnswersLosesAMessage(t *testing.T) {
	t.Parallel()
	statuses := []int{200, 200, 400, 500, 502, 429}
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		s := newSimulation()
		for range 10 {
			s.recorded += random.IntN(300)
			s.run(5*time.Minute, func(string) int { return statuses[random.IntN(len(statuses))] })
			if len(s.Waiting) > maxWaiting+pageSize {
				t.Fatalf("seed %d: %d messages are stored", seed, len(s.Waiting))
			}
		}
		s.retryAll()
		s.run(time.Minute, func(string) int { return http.StatusOK })
		if len(s.accepted) != s.recorded {
			t.Errorf("seed %d: %d of %d are accepted", seed, len(s.accepted), s.recorded)
		}
	}
}
