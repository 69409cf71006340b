package bulk

import (
	"archive/zip"
	"context"
	"mime"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/batch/filenames"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/qr"
	"github.com/deferlink/deferlink/store"
)

// largeArchive is the most links of an archive that needs no turn of its own. A ZIP file ends with a list
// of its files, which stays in memory until then, so a server sends one larger archive at a time.
const largeArchive = 10_000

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
	if batch.Created > largeArchive {
		done, err := b.largeArchives.Wait(ctx, app.ID)
		if err != nil {
			return err
		}
		defer done()
	}
	c.Header("Content-Type", "application/zip")
	c.Header("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": app.ID + "_" + id + "_" + qrFile}))
	c.Header("Cache-Control", "no-store")
	c.Header("X-Content-Type-Options", "nosniff")
	if err := b.writeQRCodes(ctx, zip.NewWriter(c.Writer), app, batch, size); err != nil {
		response.Abort(c, err)
	}
	return nil
}

// writeQRCodes closes the archive only if it is whole, since no program opens one that was not closed.
func (b *Batches) writeQRCodes(ctx context.Context, archive *zip.Writer, app *link.App, batch *link.Batch, size int) error {
	hosts, names := b.hosts.Of(app), filenames.New(".png")
	now := b.catalog.Now().In(app.Zone())
	err := b.catalog.EachBatchPart(ctx, batch, func(_ int, rows []store.BatchRow, links []*link.Link) error {
		for i, l := range links {
			if l == nil {
				continue
			}
			image, err := b.draw(batch.WorkingURL(hosts, l), size)
			if err != nil {
				return err
			}
			if err := addFile(archive, names.Next(rows[i].Ref, l.Code), now, image); err != nil {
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
	return archive.Close()
}

// addFile relies on archive/zip to flag a name as UTF-8, which is what makes Windows show Chinese rightly.
func addFile(archive *zip.Writer, name string, modified time.Time, content []byte) error {
	// Deflate gains little on a PNG, but some readers refuse a stored file whose size comes after it.
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: modified}
	header.SetMode(0o644) // Without a Unix mode, Info-ZIP's unzip reads the name in a DOS code page.
	file, err := archive.CreateHeader(header)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return err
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
