package bulk

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/internal/upload"
	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

const formatJSON = "json"

// tableFormats are the other forms of an answer.
var tableFormats = map[string]sheet.Style{"csv": sheet.ForExcel, "plain-csv": sheet.Plain, "xlsx": sheet.Workbook}

// Request is a batch whose rows have been checked. It must be closed.
type Request struct {
	Verdict batch.Verdict
	// Table is nil if the body is JSON.
	Table *batch.Table
	Close func()

	upload *upload.Upload
	job    batch.Job
	hosts  link.Hosts
	format string
	dryRun bool
}

// Check reads a request for links, and checks every row.
func (b *Batches) Check(c *gin.Context, app *link.App) (*Request, error) {
	received, err := b.uploads.Receive(c, app.ID)
	if err != nil {
		return nil, err
	}
	data := received.Data
	r := &Request{Close: received.Close, upload: received, hosts: b.hosts.Of(app), job: batch.Job{App: app, File: sha256.Sum256(data)}}
	checked := false
	defer func() {
		if !checked {
			r.Close()
		}
	}()
	options, err := r.readOptions(c)
	if err == nil {
		err = r.readRows(data, options)
	}
	if err != nil {
		return nil, err
	}
	digest := sha256.New()
	fmt.Fprintf(digest, "%q %q %q\n", options.Encoding, options.DateOrder, options.Defaults)
	if r.job.Options != (batch.Options{}) {
		fmt.Fprintf(digest, "%q %d\n", r.job.Name, r.job.CodeLength)
	}
	open := batch.Open
	if r.job.Import {
		open = batch.OpenImport
		fmt.Fprintln(digest, "import")
	}
	if !options.IsZero() { // A request without them has the digest that its key was stored with by any release.
		fmt.Fprintf(digest, "%q %q %q %q %t\n", options.Sheet, options.HeaderRow, options.HiddenRows, options.Map, options.PublishMapped)
	}
	digest.Write(data)
	if r.job.Batch, err = open(c.Request.Context(), b.catalog, app, c.GetHeader("Idempotency-Key"), digest.Sum(nil)); err != nil {
		return nil, err
	}
	if r.Verdict, err = r.job.Check(c.Request.Context()); err != nil {
		return nil, err
	}
	checked = true
	return r, nil
}

func (r *Request) readOptions(c *gin.Context) (options batch.TableOptions, err error) {
	options.Defaults, options.Map = make(map[string]string), make(map[string]string)
	for name, values := range c.Request.URL.Query() {
		value := values[0]
		switch name {
		case "sheet":
			options.Sheet = value
		case "header_row":
			options.HeaderRow = strings.TrimSpace(value)
		case "hidden_rows":
			options.HiddenRows = value
		case "publish":
			options.PublishMapped = value == "mapped"
			if !options.PublishMapped && value != "named" {
				return options, problem.Invalid(name, "must be named or mapped").Named("publish")
			}
		case "encoding":
			options.Encoding = value
		case "date_order":
			options.DateOrder = batch.DateOrder(value)
		case "format":
			if _, isTable := tableFormats[value]; !isTable && value != formatJSON {
				return options, problem.Invalid(name, "must be csv, plain-csv, xlsx or json").Named("format")
			}
			r.format = value
		case "columns": // It shapes only the answer, and chosenColumns reads it.
		case "name", "code_length":
			if err := r.job.Set(name, value); err != nil {
				return options, err
			}
		case "dry_run":
			if r.dryRun, err = parseSwitch(name, value); err != nil {
				return options, err
			}
		case "import":
			if options.Import, err = parseSwitch(name, value); err != nil {
				return options, err
			}
			r.job.Import = options.Import
		default:
			if header, isMap := strings.CutPrefix(name, "map."); isMap {
				options.Map[header] = value
			} else {
				options.Defaults[name] = value
			}
		}
	}
	return options, r.job.Validate()
}

// parseSwitch takes an option with no value for true.
func parseSwitch(name, value string) (bool, error) {
	on, err := strconv.ParseBool(cmp.Or(value, "true"))
	if err != nil {
		return false, problem.Invalid(name, "must be true or false").Named("true_or_false")
	}
	return on, nil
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

// UploadedBefore returns the newest other batch that was made from the same file, or nil.
func (r *Request) UploadedBefore(ctx context.Context) (*link.Batch, error) {
	return r.job.UploadedBefore(ctx)
}

func (r *Request) warnings() []batch.Warning {
	if r.Table == nil {
		return nil
	}
	return r.Table.Warnings
}

// Create makes the links of a request that has no bad row, and answers with them. If it returns an error it has not answered.
// Afterwards the request can only be closed.
func (r *Request) Create(c *gin.Context) error {
	columns, err := r.chosenColumns(c)
	if err != nil {
		return err
	}
	r.job.Origin = r.hosts.Default()
	codes, err := r.job.Create(c.Request.Context(), r.Verdict)
	if err != nil {
		return err
	}
	if r.job.Batch.Repeated() {
		c.Header("Idempotent-Replayed", "true")
	}
	if id := r.job.Batch.ID(); id != "" {
		c.Header("Deferlink-Batch", id)
		c.Header("Location", "/v1/apps/"+r.job.App.ID+"/batches/"+id)
	}
	for _, warning := range r.warnings() {
		c.Writer.Header().Add(handlers.WarningHeader, fmt.Sprintf("%s; line=%d; count=%d", warning.Code, warning.Line, warning.Count))
	}
	c.Header("Cache-Control", "no-store")
	write := func(w http.ResponseWriter) error {
		if style, isTable := tableFormats[r.format]; isTable {
			return r.Table.Write(sheet.WithColumns(sheet.Download(w, "links", style), columns), r.hosts, codes)
		}
		w.Header().Set("Content-Type", "application/json")
		return r.writeLinks(w, codes)
	}
	err = r.upload.Answer(http.StatusCreated, write, r.dropRows)
	if err != nil {
		abortDownload(c, err)
	}
	return nil
}

// dropRows lets the collector have the file while a slow client reads the answer.
func (r *Request) dropRows() {
	r.Verdict, r.Table, r.job = batch.Verdict{}, nil, batch.Job{}
}
