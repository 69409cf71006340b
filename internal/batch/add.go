package batch

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"strconv"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

// Add stores the links of the next group of good rows, and gives a code to each row that has none. If an earlier try has finished
// these rows, they only get their codes again, since a link may have been deleted on purpose since.
func (b *Batch) Add(ctx context.Context, rows []Row) error {
	done, err := b.doneSoFar(ctx)
	if err != nil {
		return err
	}
	s := step{Batch: b, first: b.progress.Created, links: linksOf(rows), chosen: make([]bool, len(rows))}
	index := make([]store.BatchRow, len(rows))
	for i, l := range s.links {
		b.place(l, s.first+i)
		s.chosen[i] = l.Code != ""
		if !s.chosen[i] {
			l.Code = b.nextCode()
		}
		index[i] = store.BatchRow{Code: l.Code, Ref: rows[i].Ref, Custom: l.CustomCode}
	}
	// An earlier try's index is kept, because it has the codes that were drawn in place of taken ones.
	err = s.editIndex(ctx, func(existing []store.BatchRow) []store.BatchRow {
		if len(existing) == len(index) {
			return existing
		}
		return index
	})
	b.progress.Created += len(rows)
	if err == nil && done.Created < b.progress.Created {
		err = s.finish(ctx)
	}
	if problem.Is(err, problem.NotFound) {
		// The app or the batch has been deleted, and its clean-up may already have passed this part of the index.
		_ = s.index().Delete(ctx, b.catalog.Values())
	}
	return err
}

// step is the rows of one part of a batch's index.
type step struct {
	*Batch
	first int
	links []*link.Link
	// chosen marks the rows that came with a code.
	chosen []bool
}

func (s step) finish(ctx context.Context) error {
	if s.progress.Created > s.made {
		if err := s.create(ctx); err != nil {
			return err
		}
	}
	return s.saveProgress(ctx)
}

// index is the stored list of the step's codes.
func (s step) index() state.Kind[[]store.BatchRow] {
	part := strconv.Itoa(s.first / store.RowsPerPart)
	if s.ID() == "" {
		return state.UploadRows.At(s.key...).At(part)
	}
	return state.BatchRows.At(s.app.Space(), s.ID(), part)
}

// editIndex stores what edit makes of the step's index, and gives the links its codes.
func (s step) editIndex(ctx context.Context, edit func([]store.BatchRow) []store.BatchRow) error {
	var index []store.BatchRow
	err := s.index().Edit(ctx, s.catalog.Values(), func(stored *[]store.BatchRow) (*[]store.BatchRow, error) {
		if stored == nil {
			stored = new([]store.BatchRow)
		}
		index = edit(*stored)
		return &index, nil
	})
	if err != nil {
		return err
	}
	if len(index) != len(s.links) {
		return problem.New(problem.NotFound, "there is no such batch").Named("no_such_batch")
	}
	for i, row := range index {
		s.links[i].Code = row.Code
	}
	return nil
}

// create stores the links, and draws again for each generated code that is taken.
func (s step) create(ctx context.Context) error {
	pending := make([]int, len(s.links))
	for i := range pending {
		pending[i] = i
	}
	for {
		taken, err := s.put(ctx, pending)
		pending = taken
		if err != nil || len(taken) == 0 {
			return err
		}
		err = s.editIndex(ctx, func(index []store.BatchRow) []store.BatchRow {
			for _, i := range taken {
				if i < len(index) && index[i].Code == s.links[i].Code {
					index[i].Code = s.spareCode(s.first+i, index[i].Code)
				}
			}
			return index
		})
		if err != nil {
			return err
		}
	}
}

// put stores some of the links, and returns those whose generated code is another's.
func (s step) put(ctx context.Context, pending []int) (again []int, _ error) {
	links, refused := make([]*link.Link, len(pending)), make([]bool, len(s.links))
	for n, i := range pending {
		links[n] = s.links[i]
	}
	added, err := s.catalog.AddLinks(ctx, links)
	if err != nil {
		return nil, err
	}
	for n, i := range pending {
		refused[i] = !added[n]
	}
	taken, err := s.takenByOthers(ctx, s.first, s.links, func(i int) bool { return refused[i] })
	for _, i := range pending {
		if taken[i] && s.chosen[i] {
			return nil, problem.New(problem.CodeTaken, "the code %q was taken while the batch ran; the rows before it have their links", s.links[i].Code).Named("taken_during_batch")
		}
		if taken[i] {
			again = append(again, i)
		}
	}
	return again, err
}

// spareCode draws another code for a row whose code is taken. It depends only on the row and that code,
// so every try draws the same one, and no other row's code changes.
func (b *Batch) spareCode(row int, taken string) string {
	seed := sha256.Sum256(append(binary.BigEndian.AppendUint64([]byte(taken), uint64(row)), b.record.Seed...))
	return b.app.CodesOfLength(seed, b.codeLength)()
}
