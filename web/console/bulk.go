package console

import (
	"slices"

	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// BulkCheck is the view of "bulk-check".
type BulkCheck struct {
	batch.Verdict
	batch.Preview
	Warnings []batch.Warning
	// Unsettled is why the rows could not be checked, if other choices may mend it.
	Unsettled *problem.Error
	// Earlier is the newest batch that was made from the same file, until the user has agreed to another.
	// Unfinished is the newest such batch in which rows still lack their links.
	Earlier, Unfinished *link.Batch
	// Begun is the batch that the user has chosen to finish.
	Begun *link.Batch
	// Returned are the columns that the download would have. A batch that is being finished has them too, though it has no Preview.
	Returned []batch.Column

	// Deprecated: Sample is not shown. Use Lines.
	Sample [][]string
	// Deprecated: Shortened is not shown. Use Warnings.
	Shortened int
}

// Asks reports whether the user must answer something before links are made.
func (b BulkCheck) Asks() bool {
	return b.Earlier != nil || slices.ContainsFunc(b.Warnings, batch.Warning.IsQuestion)
}

// Header returns the file's own name for the column that sets a field, if it has one.
func (b BulkCheck) Header(field string) string {
	for _, column := range b.Columns {
		if column.Field == field && field != "" && column.Header != "" {
			return column.Header
		}
	}
	return field
}

// CanFinish reports whether a batch has kept the options that its file was read with.
func (BulkCheck) CanFinish(b *link.Batch) bool { return b.Options != nil }

// Remaining is how many links a batch still lacks.
func (BulkCheck) Remaining(b *link.Batch) int { return b.Total - b.Created }

// OwnFields are the fields that a column can set without showing on the link's page.
func (BulkCheck) OwnFields() []string { return batch.OwnFields() }

// PublicFields are those that visitors see.
func (BulkCheck) PublicFields() []string { return batch.PublicFields() }

// Place is a column's place from 1, by which a choice names it whatever its header.
func (BulkCheck) Place(index int) int { return index + 1 }
