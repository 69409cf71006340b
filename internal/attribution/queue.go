package attribution

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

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
	writeWait    = 500 * time.Millisecond
	writeTimeout = 3 * time.Second
	retryPause   = 100 * time.Millisecond
)

var (
	errQueueFull   = store.Failure(errors.New("the click queue is full"))
	errQueueBehind = store.Failure(errors.New("clicks are waiting to be written"))
)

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

// awaitBriefly waits for an entry that the caller can do without, unless the store is stalled.
func (q *queue) awaitBriefly(number int64) {
	if q.stalled.Load() {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), q.wait)
	defer cancel()
	if q.await(ctx, number) != nil {
		q.stalled.Store(true)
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

// catchUp waits for the clicks that this server has acknowledged. Guessing before then could give a false miss.
func (q *queue) catchUp(ctx context.Context) error {
	q.mu.Lock()
	number := q.lastClick
	q.mu.Unlock()
	return q.await(ctx, number)
}

// catchUpWithOpens waits for the opens that this server has answered. An event recorded before then could miss its credit.
func (q *queue) catchUpWithOpens(ctx context.Context) error {
	q.mu.Lock()
	number := q.lastOpen
	q.mu.Unlock()
	return q.await(ctx, number)
}

// catchUpWithStrangers lets launches that follow each other in a network be weighed alike every time, as a replay
// needs. In a crowd it does not wait: such launches overlap anyway, and one stranger more changes little.
func (q *queue) catchUpWithStrangers(network store.Address) {
	q.mu.Lock()
	number, waiting := q.lastStranger[network], q.admitted-q.written
	q.mu.Unlock()
	if number > 0 && waiting <= quietQueue {
		q.awaitBriefly(number)
	}
}

// catchUpWithGuesses waits for what this server's guesses have left, so that it can be read or erased.
func (q *queue) catchUpWithGuesses() {
	q.mu.Lock()
	number := q.lastGuess
	q.mu.Unlock()
	q.awaitBriefly(number)
}

func (q *queue) await(ctx context.Context, number int64) error {
	for {
		q.mu.Lock()
		done, progress := q.written >= number, q.progress
		q.mu.Unlock()
		if done {
			return nil
		}
		select {
		case <-progress:
		case <-ctx.Done():
			return errQueueBehind
		}
	}
}

func (q *queue) run(ctx context.Context) {
	defer close(q.drained)
	batch := make([]*entry, 0, maxWriteBatch)
	for first := range q.entries {
		for batch = append(batch[:0], first); len(batch) < maxWriteBatch && len(q.entries) > 0; {
			batch = append(batch, <-q.entries)
		}
		if !q.write(ctx, batch) {
			return
		}
		q.stalled.Store(false)
		q.noteWritten(batch)
		q.counts.ApplyBackPressure(ctx)
	}
}

func (q *queue) noteWritten(batch []*entry) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.written += int64(len(batch))
	for _, e := range batch {
		if e.isStranger() && q.lastStranger[e.sighting.Address] <= q.written {
			delete(q.lastStranger, e.sighting.Address)
		}
	}
	close(q.progress)
	q.progress = make(chan struct{})
}

// write tries until the batch is stored or the queue is abandoned.
func (q *queue) write(ctx context.Context, batch []*entry) bool {
	for failures := 0; ctx.Err() == nil; failures++ {
		attempt, cancel := context.WithTimeout(ctx, writeTimeout)
		err := q.writeOnce(attempt, batch)
		cancel()
		if err == nil {
			return true
		}
		q.stalled.Store(true)
		if failures == 0 {
			q.log.Error("cannot write clicks; they wait in the queue", "error", err)
		}
		time.Sleep(retryPause)
	}
	return false
}

// writeOnce may be repeated after a failure.
func (q *queue) writeOnce(ctx context.Context, batch []*entry) error {
	sightings, onFirst := make([]store.Sighting, 0, len(batch)), make([]func(), 0, len(batch))
	singles, writing := errgroup.WithContext(ctx)
	for _, e := range batch {
		switch {
		case e.hold != nil:
			singles.Go(func() error { return q.store.Hold(writing, e.hold.Holder, e.hold.Claim) })
		case e.write != nil:
			singles.Go(func() error { return e.write(writing) })
		default:
			sightings, onFirst = append(sightings, e.sighting), append(onFirst, e.onFirst)
		}
	}
	if err := singles.Wait(); err != nil {
		return err
	}
	first, err := q.store.Record(ctx, sightings)
	if err != nil {
		return err
	}
	for i := range first {
		if first[i] && onFirst[i] != nil {
			onFirst[i]()
		}
	}
	return nil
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
