package bulk

import (
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/problem"
)

const shortURLColumn = "short_url"

// chosenColumns returns the columns of the answer that the option "columns" keeps, or nil for all.
func (r *Request) chosenColumns(c *gin.Context) ([]int, error) {
	list := c.Request.URL.Query().Get("columns")
	if list == "" {
		return nil, nil
	}
	if r.format == formatJSON {
		return nil, problem.Invalid("columns", "applies only to an answer that is a table").Named("columns_of_json")
	}
	header := make([]string, len(r.Table.Columns))
	for i, column := range r.Table.Columns {
		header[i] = column.Header
		if column.Field == shortURLColumn {
			header[i] = shortURLColumn
		}
	}
	if !slices.ContainsFunc(r.Table.Columns, func(column batch.Column) bool { return column.Field == shortURLColumn }) {
		header = append(header, shortURLColumn)
	}
	return sheet.ChooseColumns(header, list)
}
