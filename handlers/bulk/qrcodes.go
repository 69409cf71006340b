package bulk

import (
	"context"
	"mime"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/batch/archive"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/qr"
	"github.com/deferlink/deferlink/store"
)

// downloadQRCodes answers with a ZIP file that has a PNG for each link that has not been deleted.
func (b *Batches) downloadQRCodes(c *gin.Context, app *link.App, id string) error {
	ctx := c.Request.Context()
	size, err := qr.ParseSize(c.GetQuery("size"))
	if err != nil {
		return err
	}
	batch, err := b.catalog.LoadBatch(ctx, app, id)
	if err != nil {
		return err
	}
	c.Header("Content-Type", "application/zip")
	c.Header("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": app.ID + "_" + id + "_" + qrFile}))
	c.Header("Cache-Control", "no-store")
	c.Header("X-Content-Type-Options", "nosniff")
	zip := archive.NewWriter(c.Writer, b.catalog.Now().In(app.Zone()))
	defer zip.Close()
	if err := b.writeQRCodes(ctx, zip, app, batch, size); err != nil {
		response.Abort(c, err)
	}
	return nil
}

func (b *Batches) writeQRCodes(ctx context.Context, zip *archive.Writer, app *link.App, batch *link.Batch, size int) error {
	hosts, names := b.hosts.Of(app), archive.NewNames(".png")
	err := b.catalog.EachBatchPart(ctx, batch, func(_ int, rows []store.BatchRow, links []*link.Link) error {
		for i, l := range links {
			if l == nil {
				continue
			}
			image, err := b.draw(batch.WorkingURL(hosts, l), size)
			if err != nil {
				return err
			}
			if err := zip.Add(names.Next(rows[i].Ref, l.Code), image); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	// If the batch has been deleted meanwhile, its clean-up may have taken links that the archive should have had.
	if _, err := b.catalog.LoadBatch(ctx, app, batch.ID); err != nil {
		return err
	}
	return zip.Finish()
}

func (b *Batches) draw(url string, size int) ([]byte, error) {
	b.drawing.Lock()
	defer b.drawing.Unlock()
	code, err := qr.Encode(url)
	if err != nil {
		return nil, err
	}
	return code.PNG(size)
}
