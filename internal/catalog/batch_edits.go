package catalog

import (
	"context"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// BatchEdit is a change to a batch and all its links.
type BatchEdit struct {
	// Name, unless nil, is the new one.
	Name *string
	// Fields are those that every link is given, named as link.Batch.Edit takes them.
	Fields []string
	// Apply sets them in a link that it may change. It is called again if another edit comes between.
	Apply func(*link.Link) (*link.Link, error)
}

// EditBatch validates an edit and stores it in one write, however many links it is for.
func (c *Catalog) EditBatch(ctx context.Context, app *link.App, id string, edit BatchEdit) (*link.Batch, error) {
	return c.ChangeBatch(ctx, app, id, func(b *link.Batch) error {
		if edit.Name != nil {
			b.Name = *edit.Name
		}
		if err := link.NormalizeBatchName(&b.Name); err != nil {
			return err
		}
		edited, fields, err := edit.of(app, b)
		if err != nil {
			return err
		}
		b.Edit(edited, fields)
		if !slices.ContainsFunc(fields, func(field string) bool { return strings.HasPrefix(field, "params.") }) {
			return nil
		}
		// Each row has its own parameters besides the batch's, so the limits on parameters must be checked for every link.
		return c.EachBatchPart(heavy.Mark(ctx), b, func(_ int, _ []store.BatchRow, links []*link.Link) error {
			for _, l := range links {
				if l == nil {
					continue
				}
				if err := l.CheckParams(); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// of returns the batch's common fields after the edit, and the names of those that it sets.
func (e BatchEdit) of(app *link.App, b *link.Batch) (*link.Link, []string, error) {
	common := b.Common().Clone()
	common.DropRemovedHost(app)
	edited, err := e.Apply(common)
	if err != nil {
		return nil, nil, err
	}
	// The rows may each have their own path. Validation needs one, so it is given "/" unless the edit sets the path.
	fields, probe := slices.Clone(e.Fields), edited.Clone()
	setsPath := slices.Contains(fields, "path")
	if !setsPath {
		probe.Path = "/"
	}
	probe.Imported, probe.Share = false, nil
	probe.ShortCode = b.CodeLength < link.DefaultCodeLength && slices.Contains(fields, "expires_at")
	if err := probe.Normalize(app.WithSiteOf(b.Common())); err != nil {
		return nil, nil, err
	}
	probe.ShortCode = false
	if !setsPath {
		probe.Path = edited.Path
	}
	for name := range probe.Params {
		if _, given := edited.Params[name]; !given {
			fields = append(fields, "params."+name) // It came in the path's query.
		}
	}
	for name := range edited.Params {
		if _, kept := probe.Params[name]; !kept {
			fields = append(fields, "params."+name) // The path's query repeats it.
		}
	}
	return probe, fields, nil
}
