// Package batch makes one link for each row of a table or a list, and none unless every row is good.
package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

// Limits of one batch.
const (
	MaxRows  = 200_000
	MaxBytes = 32 << 20
	// maxFaults is how many bad rows are described. All are counted.
	maxFaults = 100
	// rowsPerStep bounds the links in memory, and how long other writers wait for the store.
	rowsPerStep = store.RowsPerPart
)

// Row is a link as one row asks for it.
type Row struct {
	// Line is the row's line in a file, or its place in a list from 1.
	Line int
	Link *link.Link
	// Ref is the sender's own reference for the row, such as a customer number. It is stored, and shown only in the batch's files.
	Ref string
	// Err is why the row gives no link.
	Err error
}

// Rows can be read more than once, with the same result. An error of the whole input ends them.
type Rows iter.Seq2[Row, error]

// Fault is what is wrong with one row.
type Fault struct {
	Line   int    `json:"line"`
	Field  string `json:"field,omitempty"`
	Detail string `json:"detail"`
	// Cause is what the console translates.
	Cause *problem.Error `json:"-"`
}

// Verdict is the outcome of checking every row.
type Verdict struct {
	Rows, BadRows int
	// Faults describes the first bad rows, in order.
	Faults []Fault
	// Expired is how many good rows have an expiry that has passed.
	Expired int
	// First is the first good row's link.
	First *link.Link
	// summary has what the good rows decide of the batch's record.
	summary link.Batch
}

// Job is one request for links.
type Job struct {
	App   *link.App
	Rows  Rows
	Batch *Batch
	Options
	// File is the SHA-256 of what was uploaded.
	File [sha256.Size]byte
	// Origin is that of the short URLs of the rows that name no host.
	Origin string
	// Query has the options of the request, which the batch keeps.
	Query map[string]string
}

// Check looks at every row, and changes nothing.
func (j Job) Check(ctx context.Context) (Verdict, error) {
	verdict, err := j.check(ctx)
	if err != nil || verdict.BadRows == 0 {
		return verdict, err
	}
	// The codes that seem taken may be this very batch's, if its first try started meanwhile.
	if rejoined, err := j.Batch.Rejoin(ctx); err != nil || !rejoined {
		return verdict, err
	}
	return j.check(ctx)
}

func (j Job) check(ctx context.Context) (verdict Verdict, err error) {
	lineOfCode := make(map[string]int)
	for rows, err := range j.steps() {
		if err != nil {
			return verdict, err
		}
		// Rows without codes need no call of the store, which would notice that the client has gone.
		if err := ctx.Err(); err != nil {
			return verdict, store.Failure(err)
		}
		refusals, err := j.Batch.Check(ctx, verdict.Rows, linksOf(rows))
		if err != nil {
			return verdict, err
		}
		for i, row := range rows {
			switch {
			case row.Err != nil || row.Link.Code == "":
			case lineOfCode[row.Link.Code] != 0:
				row.Err = problem.Invalid("code", "%q is also on line %d", row.Link.Code, lineOfCode[row.Link.Code]).Named("code_repeated")
			case refusals[i] != nil:
				row.Err = refusals[i]
			default:
				lineOfCode[strings.Clone(row.Link.Code)] = row.Line // A copy, or the whole line would stay in memory.
			}
			verdict.add(row)
		}
	}
	if verdict.Rows == 0 {
		return verdict, problem.New(problem.MalformedBody, "there are no rows to make links from").Named("no_rows")
	}
	return verdict, nil
}

func (v *Verdict) add(row Row) {
	v.Rows++
	if row.Err == nil {
		v.summarize(row.Link)
		if expiry := row.Link.ExpiresAt; !expiry.IsZero() && expiry.Before(time.Now()) {
			v.Expired++
		}
		return
	}
	v.BadRows++
	if len(v.Faults) == maxFaults {
		return
	}
	cause, ok := errors.AsType[*problem.Error](row.Err)
	if !ok {
		cause = problem.Wrap("", row.Err)
	}
	v.Faults = append(v.Faults, Fault{Line: row.Line, Field: cause.Field, Detail: cause.Detail, Cause: cause})
}

func (v *Verdict) summarize(l *link.Link) {
	b := &v.summary
	if v.First == nil {
		v.First, b.Shared, b.LastExpiry = l, *l, l.ExpiresAt
		b.Shared.Code = ""
	}
	b.KeepCommon(l)
	b.Outlast(l)
	if part := (v.Rows - 1) / rowsPerStep; l.CustomCode && !slices.Contains(b.CustomParts, part) {
		b.CustomParts = append(b.CustomParts, part)
	}
}

// Create makes the links of a job whose verdict has no bad row, and returns each row's code.
func (j Job) Create(ctx context.Context, verdict Verdict) ([]string, error) {
	whole := verdict.summary
	whole.Name, whole.CodeLength = cmp.Or(j.Name, whole.Shared.Campaign.Name), j.codeLength()
	whole.Origin = j.Origin
	whole.Total, whole.File, whole.Options = verdict.Rows, j.File[:], j.Query
	if err := j.Batch.Start(ctx, whole); err != nil {
		return nil, err
	}
	codes := make([]string, 0, verdict.Rows)
	for rows, err := range j.steps() {
		if err == nil {
			err = j.Batch.Add(ctx, rows)
		}
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			codes = append(codes, strings.Clone(row.Link.Code))
		}
	}
	return codes, nil
}

// steps yields the rows in groups, with their links in normal form.
func (j Job) steps() iter.Seq2[[]Row, error] {
	return func(yield func([]Row, error) bool) {
		step, count := make([]Row, 0, rowsPerStep), 0
		for row, err := range j.Rows {
			count++
			if count > MaxRows {
				err = problem.New(problem.TooLarge, "there are more than %d rows; split them into several batches", MaxRows).Named("too_many_rows")
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if row.Err == nil {
				row.Err = problem.First(j.normalize(row.Link), link.NormalizeRef(&row.Ref))
			}
			step = append(step, row)
			if len(step) == rowsPerStep {
				if !yield(step, nil) {
					return
				}
				step = step[:0]
			}
		}
		if len(step) > 0 {
			yield(step, nil)
		}
	}
}

// normalize also resets what only the server may set.
func (j Job) normalize(l *link.Link) error {
	l.ClearServerFields()
	generated := strings.TrimSpace(l.Code) == ""
	l.ShortCode = generated && j.codeLength() < link.DefaultCodeLength
	l.Imported = j.Import && !generated
	return l.Normalize(j.App)
}

// Complete fills in the link of a row that is read a second time, so that it equals the link which Create made. Rows count from 0.
func (j Job) Complete(l *link.Link, row int, code string) {
	_ = j.normalize(l) // It has passed before.
	j.Batch.place(l, row)
	l.Code = code
}

// linksOf has nil for each bad row.
func linksOf(rows []Row) []*link.Link {
	links := make([]*link.Link, len(rows))
	for i, row := range rows {
		if row.Err == nil {
			links[i] = row.Link
		}
	}
	return links
}
