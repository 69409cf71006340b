package attribution

import (
	"context"
	"errors"

	"github.com/deferlink/deferlink/store"
)

var errQueueBehind = store.Failure(errors.New("clicks are waiting to be written"))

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
