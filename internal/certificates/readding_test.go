package certificates

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
)

// The guide to moving in relies on this, because someone who has only the console cannot restart the server.
func TestAHostThatIsAddedAgainDoesNotWaitOutALongPause(t *testing.T) {
	f := newFleet(t, openSQLite(t))
	f.pebble.DNS.Remove(name)
	var passed atomic.Int64
	listed := []string{"https://" + name}
	config := f.config
	config.Now = func() time.Time { return f.now.Add(time.Duration(passed.Load())) }
	config.Origins = func() []string { return listed }
	keeper, err := New(config)
	testenv.Must(t, err)
	defer keeper.authority.close()
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()

	keeper.refresh(ctx, &workers)
	for failures := 1; failures <= 2; failures++ {
		testenv.Eventually(t, "an order fails", func() bool {
			return strings.Count(f.log.String(), "cannot get a certificate") == failures
		})
		passed.Add(int64(pauses[0]))
	}

	// The clock stays well before the end of the second pause.
	f.pebble.DNS.Restore(name)
	listed = nil
	keeper.refresh(ctx, &workers)
	workers.Wait()
	listed = []string{"https://" + name}
	keeper.refresh(ctx, &workers)
	testenv.Eventually(t, "the host has a certificate", func() bool { return !keeper.Expiries()[name].IsZero() })
}
