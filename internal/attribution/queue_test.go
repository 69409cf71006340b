package attribution

import (
	"context"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
)

const roundTrip = 10 * time.Millisecond

// distantStore takes one round trip, on the test's own clock, to record sightings.
type distantStore struct{ store.Store }

func (distantStore) Record(_ context.Context, sightings []store.Sighting) ([]bool, error) {
	time.Sleep(roundTrip)
	return make([]bool, len(sightings)), nil
}

func TestOnlyThoseWhoNeedWhatAGuessLeftWaitForIt(t *testing.T) {
	t.Parallel()
	here, there := store.Address{1}, store.Address{2}
	for name, c := range map[string]struct {
		next  func(*queue)
		waits time.Duration
	}{
		"the launch itself":          {func(*queue) {}, 0},
		"a launch elsewhere":         {func(q *queue) { q.catchUpWithStrangers(there); _ = q.catchUp(context.Background()) }, 0},
		"a launch in its network":    {func(q *queue) { q.catchUpWithStrangers(here) }, roundTrip},
		"its explanation or erasure": {(*queue).catchUpWithGuesses, roundTrip},
	} {
		synctest.Test(t, func(t *testing.T) {
			q := startQueue(distantStore{}, tally.New(distantStore{}), slog.New(slog.DiscardHandler), writeWait)
			started := time.Now()
			q.putWithoutWaiting(entry{guess: true, sighting: store.Sighting{Address: here}})
			c.next(q)
			if waited := time.Since(started); waited != c.waits {
				t.Errorf("%s waited %s, want %s", name, waited, c.waits)
			}
			testenv.Must(t, q.close(t.Context()))
			if len(q.lastStranger) > 0 {
				t.Errorf("%s: a written stranger is still noted", name)
			}
		})
	}
}
