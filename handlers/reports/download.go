package reports

import (
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/results"
)

// download is a CSV file that is being sent. Its methods abort the request if they fail.
type download struct {
	c    *gin.Context
	file sheet.Writer
	gaps results.Gaps
}

// startDownload sends the headers, and the file's first row.
func startDownload(c *gin.Context, name []string, gaps results.Gaps, header []string) download {
	handlers.WarnOfGaps(c, gaps)
	if len(gaps) > 0 {
		header = append(header, results.GapsHeading)
	}
	d := download{c, handlers.StartDownload(c, strings.Join(name, "_"), sheet.ForExcel), gaps}
	d.check(d.file.Write(header...))
	return d
}

// write adds the row of a day, or with "" a row of the whole period.
func (d download) write(date string, cells []string) {
	if len(d.gaps) > 0 {
		cells = append(cells, d.gaps.Cell(date))
	}
	d.check(d.c.Request.Context().Err())
	d.check(d.file.Write(cells...))
}

func (d download) finish() { d.check(d.file.Close()) }

// check cuts the connection after an error, because half an answer must not look like a whole one.
func (d download) check(err error) {
	if err != nil {
		response.Abort(d.c, err)
	}
}
