package batch

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"strconv"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

// idLength is 60 bits.
const idLength = 12

var uploads = state.Bind[uploadRecord](state.Upload)

// uploadRecord is all that a retry needs to make the very same links, on any server.
type uploadRecord struct {
	// ID is that of the link.Batch. An import has none, nor has an upload of format 1, and their links belong to no batch.
	ID        string    `json:"id,omitempty"`
	Digest    []byte    `json:"digest"`
	Seed      []byte    `json:"seed"`
	CreatedAt time.Time `json:"created_at"`
}

// Batch makes many links. Row n gets the seed's nth code and a creation time n
// microseconds after the batch's, by which a retry knows the links it has made.
type Batch struct {
	catalog *catalog.Catalog
	app     *link.App
	// key has the parts that name the upload in the store. It is nil for an upload without an idempotency key.
	key        []string
	record     uploadRecord
	stored     bool
	codeLength int
	origin     string
	nextCode   func() string
	progress   Progress
	// made is how many rows the batch's record says have links. A try under another key may have made them.
	made int
	// reopened is the batch that Reopen was given, or nil.
	reopened *link.Batch
	// prefixes holds the code prefixes that have been looked up, and whether this app may use each.
	prefixes map[string]bool
}

// uploadKey returns the parts that fill the placeholders of state.Upload.
func uploadKey(app *link.App, idempotencyKey string) ([]string, error) {
	hash, err := catalog.HashIdempotencyKey(idempotencyKey)
	return []string{app.Space(), strconv.FormatInt(app.CreatedAt.UnixMicro(), 16), hash}, err
}

// Open prepares a batch, and writes nothing. The key may be "". The digest
// identifies the request, since a key that is used again must ask for the same.
func Open(ctx context.Context, c *catalog.Catalog, app *link.App, key string, digest []byte) (*Batch, error) {
	return open(ctx, c, app, strings.ToLower(rand.Text()[:idLength]), key, digest)
}

// OpenImport is Open for links that are moved in from another service. They belong to no batch.
func OpenImport(ctx context.Context, c *catalog.Catalog, app *link.App, key string, digest []byte) (*Batch, error) {
	// An upload with no batch keeps its codes under its key, so it needs one.
	return open(ctx, c, app, "", cmp.Or(key, rand.Text()), digest)
}

func open(ctx context.Context, c *catalog.Catalog, app *link.App, id, key string, digest []byte) (_ *Batch, err error) {
	seed := link.NewCodeSeed()
	b := &Batch{catalog: c, app: app, record: uploadRecord{id, digest, seed[:], c.Now()}, prefixes: make(map[string]bool)}
	if key == "" {
		return b, nil
	}
	b.key, err = uploadKey(app, key)
	if err != nil {
		return nil, err
	}
	_, err = b.Rejoin(ctx)
	return b, err
}

// Rejoin looks for an earlier request with the same idempotency key, and continues its batch. It reports whether this call found one.
func (b *Batch) Rejoin(ctx context.Context) (bool, error) {
	if b.key == nil || b.stored {
		return false, nil
	}
	earlier, err := uploads.At(b.key...).Get(ctx, b.catalog.Values())
	if err != nil || earlier == nil {
		return false, err
	}
	if string(earlier.Digest) != string(b.record.Digest) {
		return false, problem.New(problem.Conflict, "this idempotency key was used for other rows or options; use a new key").Named("idempotency_key_reused")
	}
	b.record, b.stored = *earlier, true
	return true, nil
}

// Repeated reports whether an earlier request with the same key had started.
func (b *Batch) Repeated() bool { return b.stored }

// ID is that of the batch's record, or "" if the links belong to none.
func (b *Batch) ID() string { return b.record.ID }

// Check returns, for each link, why its custom code cannot be had, or nil. The links are rows first and on.
func (b *Batch) Check(ctx context.Context, first int, links []*link.Link) ([]*problem.Error, error) {
	done, err := b.doneSoFar(ctx)
	if err != nil {
		return nil, err
	}
	toMake := func(i int) bool { return links[i] != nil && first+i >= max(done.Created, b.made) }
	taken, err := b.takenByOthers(ctx, first, links, func(i int) bool { return toMake(i) && links[i].Code != "" })
	if err != nil {
		return nil, err
	}
	refusals := make([]*problem.Error, len(links))
	for i := range links {
		if toMake(i) && !taken[i] {
			taken[i], err = b.hasForeignShape(ctx, links[i])
			if err != nil {
				return nil, err
			}
		}
		if taken[i] {
			refusals[i] = catalog.CodeTaken(links[i].Code)
		}
	}
	return refusals, nil
}

// hasForeignShape reports whether phones would hand a custom code to another app.
func (b *Batch) hasForeignShape(ctx context.Context, l *link.Link) (bool, error) {
	// An imported code cannot be changed, and on the app's own host no other app is asked.
	if l.Imported && len(b.app.Hosts) > 0 {
		return false, nil
	}
	prefix, looksGenerated := link.GeneratedPrefix(l.Code)
	if usable, known := b.prefixes[prefix]; known || !looksGenerated {
		return known && !usable, nil
	}
	usable, err := b.catalog.MayUsePrefix(ctx, b.app, prefix)
	b.prefixes[prefix] = usable
	return !usable, err
}

// takenByOthers reports which of the links asked about have a code that belongs to anything but their own row.
func (b *Batch) takenByOthers(ctx context.Context, first int, links []*link.Link, asked func(i int) bool) ([]bool, error) {
	taken := make([]bool, len(links))
	return taken, parallel.Each(ctx, len(links), func(ctx context.Context, i int) error {
		if !asked(i) {
			return nil
		}
		found, live, err := b.catalog.HolderOf(ctx, links[i].Code)
		if err != nil || live {
			taken[i] = live && !b.isOwn(found, links[i], first+i)
			return err
		}
		taken[i], err = b.catalog.ClashesInCase(ctx, links[i])
		return err
	})
}

// isOwn reports whether a stored link is the one that a row asks for. An earlier import may have made
// it, so that an import which was cut off, or a newer export with more links, can be uploaded again.
func (b *Batch) isOwn(stored, asked *link.Link, row int) bool {
	if stored.Space() == b.app.Space() && stored.Batch == b.ID() && stored.CreatedAt.Equal(b.createdAt(row)) {
		return true
	}
	again := *asked
	again.CreatedAt, again.Host = stored.CreatedAt, stored.Host
	return asked.Imported && bytes.Equal(store.Encode(stored), store.Encode(&again))
}

func (b *Batch) createdAt(row int) time.Time {
	return (&link.Batch{CreatedAt: b.record.CreatedAt}).RowCreatedAt(row)
}

func (b *Batch) place(l *link.Link, row int) {
	l.CreatedAt, l.Batch = b.createdAt(row), b.ID()
	if l.Batch != "" {
		l.BatchRow = row
	}
}

// Start stores the batch's key and its record. Call it after every row has passed Check, and before Add.
func (b *Batch) Start(ctx context.Context, whole link.Batch) error {
	if b.reopened != nil && b.reopened.Total != whole.Total {
		return problem.New(problem.Conflict, "the file now gives %d rows, but the batch began with %d; delete it and upload the file again", whole.Total, b.reopened.Total).Named("other_rows")
	}
	if b.key != nil && !b.stored {
		added, err := uploads.At(b.key...).Add(ctx, b.catalog.Values(), b.record)
		if err == nil && !added {
			_, err = b.Rejoin(ctx)
		}
		if err != nil {
			return err
		}
	}
	for prefix := range b.prefixes {
		if err := b.catalog.AvoidPrefix(ctx, prefix); err != nil {
			return err
		}
	}
	b.codeLength, b.progress.Total = whole.CodeLength, whole.Total
	b.origin = whole.Origin
	b.nextCode = b.app.CodesOfLength(link.CodeSeed(b.record.Seed), b.codeLength)
	done, err := b.doneSoFar(ctx)
	if err != nil {
		return err
	}
	activity.Skip(ctx) // The request may only repeat a finished upload.
	if b.ID() == "" {
		b.recordRows(ctx, activity.LinksImported, done.Created)
		return nil
	}
	if done.Created == 0 && b.reopened == nil {
		whole.ID, whole.CreatedAt = b.ID(), b.record.CreatedAt
		if err := b.catalog.AddBatch(ctx, b.app, &whole); err != nil {
			return err
		}
	}
	stored, err := b.catalog.LoadBatch(ctx, b.app, b.ID())
	if problem.Is(err, problem.NotFound) {
		return problem.New(problem.Conflict, "the batch of this idempotency key has been deleted; use a new key").Named("batch_deleted")
	}
	if err != nil {
		return err
	}
	b.made = stored.Created
	if b.made > 0 || b.reopened != nil {
		b.recordRows(ctx, activity.BatchResumed, b.made)
	}
	return nil
}

// recordRows adds to the activity log how many rows are left to make, unless there are none.
func (b *Batch) recordRows(ctx context.Context, action activity.Action, made int) {
	if left := b.progress.Total - made; left > 0 {
		activity.Record(ctx, b.app, activity.Change{Action: action, Object: b.ID(), After: map[string]int{"rows": left}})
	}
}
