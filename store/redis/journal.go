package redis

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"log/slog"
	"strconv"
	"sync"
	"time"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/ticks"
	"github.com/deferlink/deferlink/store"
)

// On a cluster, an install and its counters are in different slots, so one script cannot write both. The script that writes a record
// therefore appends its additions to a journal in its own slot. Any server then applies the journal in three steps: it gives the first
// entries a number, which makes them a run; it increments the counters under that number; and it drops the run. A server that finds a
// numbered run repeats it, and the counters take each number only once.

// journalInterval lets many entries for one counter become one write. A report does not wait for it, because Settle applies the journals itself.
const journalInterval = 2 * time.Second

// journal is that of one shard of an app.
type journal struct {
	app   string
	shard int
}

// journalSet holds the journals that this server has written to and not yet applied. If the server
// dies, they are applied after the next write to them, or by Settle.
type journalSet struct{ sync.Map }

func (j *journalSet) note(app string, shard int) {
	if _, noted := j.Load(journal{app, shard}); !noted {
		j.Store(journal{app, shard}, nil)
	}
}

func (s *Store) applyJournalsUntilDone(ctx context.Context) {
	for range ticks.Every(ctx, journalInterval) {
		for key := range s.unapplied.Range {
			s.unapplied.Delete(key)
			if err := s.applyJournal(ctx, key.(journal)); err != nil {
				s.unapplied.Store(key, nil)
				slog.DebugContext(ctx, "cannot add the journal to the counters", "error", err)
				break
			}
		}
	}
}

// Settle implements store.CounterScans.
func (s *Store) Settle(ctx context.Context, app string) error {
	var all sync.WaitGroup
	var failures [shards]error
	for n := range shards {
		all.Go(func() { failures[n] = s.applyJournal(ctx, journal{app, n}) })
	}
	all.Wait()
	return cmp.Or(failures[:]...)
}

// applyJournal adds to the counters at least the entries that a journal has now. It does so on a full Redis
// too: no report or export is right without it, and a full Redis takes no new entries.
func (s *Store) applyJournal(ctx context.Context, j journal) error {
	ctx = capacity.Essential(ctx)
	part := nthShard(j.app, j.shard)
	keys := []string{part.journalKey(), part.runKey()}
	// The entries that are left after the first run bound the work, so that steady traffic cannot keep a caller here for ever.
	for owed, first := 1, true; owed > 0; first = false {
		reply, err := s.eval(ctx, fixRunScript, keys, chunk, time.Now().UnixMilli())
		if err != nil {
			return err
		}
		entries, err := reply.StringSlice()
		if err != nil || len(entries) == 0 {
			return store.Failure(err)
		}
		entries, number := entries[:len(entries)-1], entries[len(entries)-1]
		if err := s.addRun(ctx, j, number, entries); err != nil {
			return err
		}
		if reply, err = s.eval(ctx, dropRunScript, keys, number); err != nil {
			return err
		}
		owed -= len(entries)
		if first {
			owed, _ = reply.Int()
		}
	}
	return nil
}

func (s *Store) addRun(ctx context.Context, j journal, number string, entries []string) error {
	sequence, err := strconv.ParseInt(number, 10, 64)
	if err != nil {
		return store.Failure(err)
	}
	sums := store.Sums{}
	for _, entry := range entries {
		if err := decodeAdditions(j.app, entry, func(a store.Addition) { sums.Add(a) }); err != nil {
			return err
		}
	}
	return s.increment(ctx, store.Increment{Writer: "journal" + strconv.Itoa(j.shard), Sequence: sequence, Counts: sums.List()}, forGood)
}

// encodeAdditions writes the set's name, keep and limit, the counter and the amount of each. Numbers are varints, and texts follow their length.
func encodeAdditions(additions []store.Addition) []byte {
	entry := make([]byte, 0, 96*len(additions))
	for _, a := range additions {
		entry = binary.AppendVarint(binary.AppendVarint(appendText(entry, a.Name), a.Keep.Milliseconds()), int64(a.Limit))
		entry = binary.AppendVarint(appendText(entry, a.Counter), a.Amount)
	}
	return entry
}

func appendText(to []byte, text string) []byte {
	return append(binary.AppendVarint(to, int64(len(text))), text...)
}

func decodeAdditions(app, entry string, visit func(store.Addition)) error {
	for fields := (fieldReader{rest: entry}); fields.rest != ""; {
		a := store.Addition{CounterSet: store.CounterSet{App: app, Name: fields.text()}}
		a.Keep, a.Limit = time.Duration(fields.number())*time.Millisecond, int(fields.number())
		a.Counter, a.Amount = fields.text(), fields.number()
		if fields.damaged {
			return store.Failure(errors.New("an entry of the journal is damaged"))
		}
		visit(a)
	}
	return nil
}

type fieldReader struct {
	rest    string
	damaged bool
}

func (r *fieldReader) number() int64 {
	number, width := binary.Varint([]byte(r.rest[:min(len(r.rest), binary.MaxVarintLen64)]))
	r.take(int64(width))
	r.damaged = r.damaged || width == 0
	return number
}

func (r *fieldReader) text() string { return r.take(r.number()) }

func (r *fieldReader) take(length int64) (taken string) {
	if length < 0 || length > int64(len(r.rest)) {
		r.rest, r.damaged = "", true
		return ""
	}
	taken, r.rest = r.rest[:length], r.rest[length:]
	return taken
}
