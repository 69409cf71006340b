package reportpages

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/reportpage"
)

var formats = map[string]sheet.Style{"csv": sheet.ForExcel, "plain-csv": sheet.Plain, "xlsx": sheet.Workbook}

// Download answers with the URLs of the page whose id is the path parameter "id". If it returns an error it has not answered.
func Download(c *gin.Context, service *reportpage.Service, app *link.App) error {
	style, known := formats[cmp.Or(c.Query("format"), "csv")]
	if !known {
		return problem.Invalid("format", "must be csv, plain-csv or xlsx").Named("file_format")
	}
	batch := strings.TrimSpace(c.Query("batch"))
	listing, err := service.URLs(c.Request.Context(), app, c.Param("id"), batch)
	if err != nil {
		return err
	}
	handlers.WarnOfGaps(c, listing.Gaps)
	name := app.ID + "_" + c.Param("id")
	if batch != "" {
		name += "_" + batch
	}
	file := handlers.StartDownload(c, name+"_urls", style)
	if err := write(file, listing); err != nil {
		// Cutting the connection keeps half a file from passing for a whole one.
		_ = c.Error(err)
		panic(http.ErrAbortHandler)
	}
	return nil
}

func write(file sheet.Writer, listing *reportpage.Listing) error {
	_ = file.Write("value", "url", "ref", "short_url") // A failure shows again below.
	for entry := range listing.Entries() {
		if err := file.Write(entry.Value, entry.URL, entry.Ref, entry.ShortURL); err != nil {
			file.Discard()
			return err
		}
	}
	return file.Close()
}
