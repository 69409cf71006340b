// Package tally adds up counts in memory and writes them to the store in
// batches, so that counting an event costs no round trip.
package tally

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/ticks"
	"github.com/deferlink/deferlink/store"
)

const (
	flushInterval = 500 * time.Millisecond
	flushTimeout  = 5 * time.Second
	// maxPending bounds the counters held while the store is down.
	maxPending = 150_000
	// At crowded counters, whether pending or being written, those who add in bulk wait.
	crowded = maxPending / 4
)

// Store is the part of the store that has counters.
type Store interface {
	store.Counters
	store.CounterScans
}

// Buffer holds counts on their way to the store.
type Buffer struct {
	counters Store
	writer   string
	dropped  atomic.Int64

	mu      sync.Mutex
	pending store.Sums
	size    int
	// sending is how many counters unsent has. Whenever it falls, progress is closed and replaced.
	sending  int
	progress chan struct{}
	// hurried lets all who wait share one flush.
	hurried singleflight.Group

	// flushing is a lock that a context can give up on. It guards the fields below.
	flushing chan struct{}
	sequence int64
	unsent   []store.Increment
	sources  []func()
}

// New returns an empty buffer. Call Run to keep it flushed.
func New(counters Store) *Buffer {
	return &Buffer{
		counters: counters,
		writer:   rand.Text(),
		pending:  store.Sums{},
		progress: make(chan struct{}),
		flushing: make(chan struct{}, 1),
	}
}

// Add adds to counters. If the buffer is full it drops all of the additions, so that they cannot disagree.
func (b *Buffer) Add(additions ...store.Addition) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.size >= maxPending && slices.ContainsFunc(additions, b.isNew) {
		b.dropped.Add(1)
		return
	}
	for _, a := range additions {
		if b.pending.Add(a) {
			b.size++
		}
	}
}

func (b *Buffer) isNew(a store.Addition) bool {
	_, known := b.pending[a.CounterSet].Amounts[a.Counter]
	return !known
}

// BeforeFlush has each flush first call a source that keeps counts of its own, and adds them when called.
func (b *Buffer) BeforeFlush(source func()) {
	b.flushing <- struct{}{}
	defer func() { <-b.flushing }()
	b.sources = append(b.sources, source)
}

// Dropped is how many additions found the buffer full.
func (b *Buffer) Dropped() int64 { return b.dropped.Load() }

// Read returns the counters of each set, with all that this server has added so far.
func (b *Buffer) Read(ctx context.Context, sets []store.CounterSet) ([]map[string]int64, error) {
	if err := b.flushUnlessFull(ctx); err != nil {
		return nil, err
	}
	return b.counters.Counts(ctx, sets)
}

// UpToDate returns the store's counters, once they include all that this server has
// added and all that any server has recorded for an app.
func (b *Buffer) UpToDate(ctx context.Context, app string) (store.CounterScans, error) {
	if err := b.flushUnlessFull(ctx); err != nil {
		return nil, err
	}
	return b.counters, b.counters.Settle(ctx, app)
}

// flushUnlessFull lets a full store be read. The counts that it refuses wait until there is room.
func (b *Buffer) flushUnlessFull(ctx context.Context) error {
	err := b.Flush(ctx)
	if errors.Is(err, capacity.ErrFull) {
		return nil
	}
	return err
}

// ApplyBackPressure flushes a buffer that is filling up, and waits until there is room again. Code that adds
// in bulk calls it between steps, so that a blast goes at the store's pace instead of losing counts.
func (b *Buffer) ApplyBackPressure(ctx context.Context) {
	progress := b.progressIfCrowded()
	if progress == nil {
		return
	}
	flushed := b.hurried.DoChan("", func() (any, error) {
		b.tryFlush(ctx)
		return nil, nil
	})
	for ; progress != nil; progress = b.progressIfCrowded() {
		select {
		case <-progress:
		case <-flushed:
			return
		}
	}
}

func (b *Buffer) progressIfCrowded() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.size+b.sending < crowded {
		return nil
	}
	return b.progress
}

func (b *Buffer) tryFlush(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, flushTimeout)
	defer cancel()
	_ = b.Flush(ctx)
}

// Run flushes until the context ends. Counts that cannot be written wait for the next turn.
func (b *Buffer) Run(ctx context.Context) {
	for range ticks.Every(ctx, flushInterval) {
		b.tryFlush(ctx)
	}
}

// Flush writes everything added before the call.
func (b *Buffer) Flush(ctx context.Context) error {
	select {
	case b.flushing <- struct{}{}:
		defer func() { <-b.flushing }()
	case <-ctx.Done():
		return store.Failure(ctx.Err())
	}
	// A failed increment is sent again unchanged, since the store may have taken it.
	if err := b.sendUnsent(ctx); err != nil {
		return err
	}
	for _, source := range b.sources {
		source()
	}
	b.mu.Lock()
	taken := b.pending
	b.pending, b.size, b.sending = store.Sums{}, 0, b.size
	b.mu.Unlock()
	for _, counts := range splitIntoWrites(taken.List()) {
		b.sequence++
		b.unsent = append(b.unsent, store.Increment{Writer: b.writer, Sequence: b.sequence, Counts: counts})
	}
	return b.sendUnsent(ctx)
}

func (b *Buffer) sendUnsent(ctx context.Context) error {
	for ; len(b.unsent) > 0; b.unsent = b.unsent[1:] {
		if err := b.counters.Increment(ctx, b.unsent[0]); err != nil {
			return err
		}
		b.noteSent(b.unsent[0])
	}
	b.unsent = nil
	return nil
}

func (b *Buffer) noteSent(increment store.Increment) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, counts := range increment.Counts {
		b.sending -= len(counts.Amounts)
	}
	close(b.progress)
	b.progress = make(chan struct{})
}
