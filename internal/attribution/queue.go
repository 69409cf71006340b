package attribution

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/store"
)

const (
	// queueCapacity is how many clicks wait while the store is down: about 25 MB.
	queueCapacity = 50_000
	maxWriteBatch = 500
	// Up to quietQueue entries, a caller waits for its write, so that a test's first launch finds
	// the click on any server. Beyond that it does not, which lets batches grow; a real install
	// is seconds away. Beyond longQueue it waits again, so that a blast cannot outrun the store.
	quietQueue = 16
	longQueue  = 4 * maxWriteBatch
	// writeWait ends any such wait: the click is safe in the queue.
	writeWait = 500 * time.Millisecond
)

var errQueueFull = store.Failure(errors.New("the click queue is full"))

// queue writes sightings, holds and opens in batches and in order, and keeps them while the store is down.
type queue struct {
	store store.Store
	// counts is what onFirst adds to.
	counts *tally.Buffer
	log    *slog.Logger
	// wait is writeWait, unless a test has lengthened it.
	wait time.Duration
	// entries holds pointers because a channel's whole buffer counts as live memory, and a
	// large one would make the garbage collector run too seldom.
	entries chan *entry
	dropped atomic.Int64
	// stalled is set from a failed or overdue write to the next that succeeds. Nobody waits meanwhile.
	stalled atomic.Bool

	mu sync.Mutex
	// admitted and written count entries, so an entry's number says whether it is written.
	admitted, written   int64
	lastClick, lastOpen int64
	lastGuess           int64
	// lastStranger has the number of each network's last unmatched launch, until that is written.
	lastStranger map[store.Address]int64
	// progress is closed, and replaced, whenever written grows.
	progress chan struct{}
	closed   bool

	abandon context.CancelFunc
	drained chan struct{}
}

// entry is a sighting, or else a hold or another write.
type entry struct {
	sighting store.Sighting
	hold     *store.Hold
	// write can be repeated, and fails only if the store does. open is set if it stores an open, which an event must wait for.
	write func(context.Context) error
	open  bool
	// onFirst, if set, runs once the sighting is stored, unless it was a repeat.
	onFirst func()
	// click is set if a guess must wait for the entry.
	click bool
	// guess is set for what a guess leaves behind: its explanation, and the launch as a stranger in its network.
	guess bool
}

func (e *entry) isStranger() bool { return e.guess && e.sighting.Address != store.Address{} }

func startQueue(data store.Store, counts *tally.Buffer, log *slog.Logger, wait time.Duration) *queue {
	ctx, abandon := context.WithCancel(context.Background())
	q := &queue{
		store: data, counts: counts, log: log, wait: wait, entries: make(chan *entry, queueCapacity),
		lastStranger: make(map[store.Address]int64), progress: make(chan struct{}), abandon: abandon, drained: make(chan struct{}),
	}
	go q.run(ctx)
	return q
}

// put queues all the entries, or none.
func (q *queue) put(entries ...entry) error {
	number, waiting, admitted := q.admit(entries)
	if !admitted {
		q.dropped.Add(1)
		return errQueueFull
	}
	if waiting <= quietQueue || waiting > longQueue {
		q.awaitBriefly(number)
	}
	return nil
}

// putWithoutWaiting is put for entries that the caller's answer does not depend on. It waits only if the queue is long.
func (q *queue) putWithoutWaiting(entries ...entry) {
	number, waiting, admitted := q.admit(entries)
	if !admitted {
		q.dropped.Add(1)
		return
	}
	if waiting > longQueue {
		q.awaitBriefly(number)
	}
}

// admit returns the number of the last entry, if there is room.
func (q *queue) admit(entries []entry) (number, waiting int64, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	waiting = q.admitted - q.written + int64(len(entries))
	if q.closed || waiting > queueCapacity {
		return 0, 0, false
	}
	for _, e := range entries {
		q.entries <- &e
		q.admitted++
		if e.click {
			q.lastClick = q.admitted
		}
		if e.open {
			q.lastOpen = q.admitted
		}
		if e.guess {
			q.lastGuess = q.admitted
		}
		if e.isStranger() {
			q.lastStranger[e.sighting.Address] = q.admitted
		}
	}
	return q.admitted, waiting, true
}

func (q *queue) waiting() int64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.admitted - q.written
}

func (q *queue) close(ctx context.Context) error {
	q.mu.Lock()
	q.closed = true
	close(q.entries)
	q.mu.Unlock()
	defer q.abandon()
	defer context.AfterFunc(ctx, q.abandon)()
	<-q.drained
	if lost := q.waiting(); lost > 0 {
		return fmt.Errorf("%d queued clicks were lost, because the store did not come back in time", lost)
	}
	return nil
}
