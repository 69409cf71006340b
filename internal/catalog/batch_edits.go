package catalog

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/activity"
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
	// DefaultOrigin is the app's present one. An edit of the host moves the links that name none to it.
	DefaultOrigin string
	// Apply sets them in a link that it may change. It is called again if another edit comes between.
	Apply func(*link.Link) (*link.Link, error)
}

// EditBatch validates an edit and stores it in one write, however many links it is for.
func (c *Catalog) EditBatch(ctx context.Context, app *link.App, id string, edit BatchEdit) (*link.Batch, error) {
	var before batchFields
	after, err := c.ChangeBatch(ctx, app, id, func(b *link.Batch) error {
		before = fieldsOfBatch(b)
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
		if slices.Contains(fields, "host") {
			b.Origin = edit.DefaultOrigin
		}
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
	if err != nil {
		return nil, err
	}
	// Even an edit that leaves the common fields as they were can change links that had values of their own.
	activity.Record(ctx, app, activity.Change{Action: activity.BatchUpdated, Object: id, Before: before, After: fieldsOfBatch(after)})
	return after, nil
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
	// The path's query may correct a parameter that the batch has, so the path is checked only against those that the edit sets.
	untouched := maps.Clone(probe.Params)
	setByEdit := func(name, _ string) bool {
		return slices.Contains(e.Fields, "params") || slices.Contains(e.Fields, "params."+name)
	}
	maps.DeleteFunc(untouched, setByEdit)
	maps.DeleteFunc(probe.Params, func(name, value string) bool { return !setByEdit(name, value) })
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
		fields = append(fields, "params."+name) // It may have come in the path's query.
	}
	if setsPath {
		for _, name := range probe.RepeatedParams() {
			fields = append(fields, "params."+name)
			delete(untouched, name)
		}
	}
	if len(untouched) > 0 {
		maps.Copy(untouched, probe.Params)
		probe.Params = untouched
	}
	return probe, fields, nil
}
