package console

import (
	"cmp"
	"slices"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
)

// Batches is the view of "batches". That of "batch" is Results.
type Batches struct {
	Batches []*link.Batch
	Counts  []results.Counts
	Next    string
	// Expired is how many batches, on any page, can be cleared.
	Expired int
}

// BatchRow has no Link if that has been deleted.
type BatchRow struct {
	Code, Ref string
	Link      *link.Link
}

// RowsDiffer reports whether one of the rows that are shown opens something else than the batch's own fields would.
func (p *Page) RowsDiffer(r Results) bool {
	common := p.AppURL(r.Query.Batch.Common())
	return slices.ContainsFunc(r.BatchRows, func(row BatchRow) bool { return row.Link != nil && p.AppURL(row.Link) != common })
}

// LostHost returns the host that a batch's links were given out on, if the server no longer answers on it.
func (p *Page) LostHost(b *link.Batch) string {
	origin := cmp.Or(b.Common().Host, b.Origin)
	if slices.Contains(p.Hosts.Origins(), origin) {
		return ""
	}
	return link.HostName(origin)
}

// BatchName goes by the time of the upload if the batch has no name.
func (p *Page) BatchName(b *link.Batch) string {
	return cmp.Or(b.Name, p.Language.T("Upload of %s", p.Time(b.CreatedAt)))
}
