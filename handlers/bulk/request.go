package bulk

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/url"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers/internal/upload"
	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

const formatJSON = "json"

// Request is a batch whose rows have been checked. It must be closed.
type Request struct {
	Verdict batch.Verdict
	// Table is nil if the body is JSON.
	Table *batch.Table
	// Begun is the batch that the request finishes, or nil if it makes a new one.
	Begun *link.Batch
	Close func()

	catalog *catalog.Catalog
	upload  *upload.Upload
	job     batch.Job
	hosts   link.Hosts
	format  string
	dryRun  bool
}

// Check reads a request for links, and checks every row.
func (b *Batches) Check(c *gin.Context, app *link.App) (*Request, error) {
	r, err := b.Receive(c, app)
	if err != nil {
		return nil, err
	}
	checked := false
	defer func() {
		if !checked {
			r.Close()
		}
	}()
	if err := r.Check(c, c.Request.URL.Query()); err != nil {
		return nil, err
	}
	checked = true
	return r, nil
}

// Receive is the first half of Batches.Check. It takes in the file, and does not look at its rows.
func (b *Batches) Receive(c *gin.Context, app *link.App) (*Request, error) {
	received, err := b.uploads.Receive(c, app.ID)
	if err != nil {
		return nil, err
	}
	job := batch.Job{App: app, File: sha256.Sum256(received.Data)}
	return &Request{Close: received.Close, catalog: b.catalog, upload: received, hosts: b.hosts.Of(app), job: job}, nil
}

// Check is the second half of Batches.Check. It reads the file with the options of a query.
func (r *Request) Check(c *gin.Context, query url.Values) error {
	ctx := c.Request.Context()
	given := make(map[string]string)
	for name := range query {
		given[name] = query.Get(name)
	}
	if err := r.takeBegunOptions(ctx, given); err != nil {
		return err
	}
	options, err := r.readOptions(given)
	if err != nil {
		return err
	}
	maps.DeleteFunc(given, func(name, _ string) bool { return isAboutAnswer(name) })
	r.job.Query = given
	if err := r.readRows(r.upload.Data, options); err != nil {
		return err
	}
	r.job.Batch, err = r.open(ctx, c.GetHeader("Idempotency-Key"), r.digest(options))
	if err != nil {
		return err
	}
	r.Verdict, err = r.job.Check(ctx)
	if err != nil || r.Table == nil {
		return err
	}
	return r.Table.FaultOfAllRows(r.Verdict)
}

func (r *Request) open(ctx context.Context, key string, digest []byte) (*batch.Batch, error) {
	switch {
	case r.Begun != nil:
		return batch.Reopen(ctx, r.catalog, r.job.App, r.Begun, key, digest)
	case r.job.Import:
		return batch.OpenImport(ctx, r.catalog, r.job.App, key, digest)
	}
	return batch.Open(ctx, r.catalog, r.job.App, key, digest)
}

// digest identifies the request. An option counts only if it is given, so that a retry has the digest that its key was stored with by any release.
func (r *Request) digest(options batch.TableOptions) []byte {
	digest := sha256.New()
	fmt.Fprintf(digest, "%q %q %q\n", options.Encoding, options.DateOrder, options.Defaults)
	if r.job.Options != (batch.Options{}) {
		fmt.Fprintf(digest, "%q %d\n", r.job.Name, r.job.CodeLength)
	}
	if r.job.Import {
		fmt.Fprintln(digest, "import")
	}
	if !options.IsZero() {
		fmt.Fprintf(digest, "%q %q %q %q %t\n", options.Sheet, options.HeaderRow, options.HiddenRows, options.Map, options.PublishMapped)
	}
	if options.Repeats != "" {
		fmt.Fprintln(digest, "repeats", options.Repeats)
	}
	if r.Begun != nil {
		fmt.Fprintln(digest, "finish", r.Begun.ID)
	}
	digest.Write(r.upload.Data)
	return digest.Sum(nil)
}

func (r *Request) readRows(data []byte, options batch.TableOptions) (err error) {
	if !isJSON(data) {
		if r.Table, err = batch.ReadTable(data, r.job.App, options); err != nil {
			return err
		}
		if r.Table.IsWorkbook() {
			r.format = cmp.Or(r.format, "xlsx")
		}
		r.format, r.job.Rows = cmp.Or(r.format, "csv"), r.Table.Rows
		return nil
	}
	r.format, r.job.Rows = cmp.Or(r.format, formatJSON), listRows(data)
	if r.format != formatJSON || len(options.Defaults) > 0 || options.Encoding != "" || options.DateOrder != "" || !options.IsZero() {
		return problem.New(problem.InvalidField, "a JSON body takes only dry_run, name, code_length and import; the other options are for tables").Named("json_options")
	}
	return nil
}

// IsRetry reports whether an earlier request with the same idempotency key has begun the batch.
func (r *Request) IsRetry() bool { return r.job.Batch != nil && r.job.Batch.Repeated() }

// UploadedBefore returns the newest other batch that was made from the same file, or nil.
func (r *Request) UploadedBefore(ctx context.Context) (*link.Batch, error) {
	others, err := r.OtherUploads(ctx)
	if len(others) == 0 {
		return nil, err
	}
	return others[0], nil
}

// OtherUploads returns the other batches that were made from the same file, newest first. It works after a Check that has failed too.
func (r *Request) OtherUploads(ctx context.Context) ([]*link.Batch, error) {
	uploads, err := batch.UploadsOf(ctx, r.catalog, r.job.App, r.job.File)
	return slices.DeleteFunc(uploads, func(b *link.Batch) bool { return r.job.Batch != nil && b.ID == r.job.Batch.ID() }), err
}

func (r *Request) warnings() []batch.Warning {
	if r.Table == nil {
		return nil
	}
	return r.Table.Warnings
}
