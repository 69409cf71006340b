package reportpages

import (
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/reportpage"
)

// Download answers with the URLs of the page whose id is the path parameter "id". If it returns an error it has not answered.
func Download(c *gin.Context, service *reportpage.Service, app *link.App) error {
	style, err := sheet.ParseStyle(c.Query("format"))
	if err != nil {
		return err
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
		response.Abort(c, err)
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
