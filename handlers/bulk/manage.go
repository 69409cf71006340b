package bulk

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// batchJSON is a batch as the API shows and takes it, with the fields that it gives all its links.
type batchJSON struct {
	ID         string    `json:"id"`
	Name       string    `json:"name"`
	Total      int       `json:"total"`
	Created    int       `json:"created"`
	CreatedAt  time.Time `json:"created_at"`
	CodeLength int       `json:"code_length"`
	Expired    bool      `json:"expired"`
	link.Link
	// These fields hide the link's own, so that they can be left out of the JSON.
	Code string `json:"code,omitempty" api:"-"`
	Path string `json:"path,omitempty"`
}

// setByServer is ignored in a patch, so that an answer can be sent back.
var setByServer = []string{"id", "total", "created", "created_at", "code_length", "expired", "app", "batch", "custom_code", "short_code", "imported", "share"}

func (b *Batches) show(whole *link.Batch) batchJSON {
	common := *whole.Common()
	common.AppInstance, common.CustomCode, common.ShortCode, common.WasTemplate = "", false, false, false
	return batchJSON{whole.ID, whole.Name, whole.Total, whole.Created, whole.CreatedAt, whole.CodeLength, whole.Expired(b.catalog.Now()), common, "", common.Path}
}

func (b *Batches) respond(c *gin.Context, whole *link.Batch, err error) {
	if err != nil {
		handlers.Fail(c, err)
		return
	}
	handlers.Respond(c, http.StatusOK, b.show(whole), nil)
}

func (b *Batches) list(c *gin.Context) {
	batches, err := b.catalog.Batches(c.Request.Context(), handlers.AppOf(c))
	shown := make([]batchJSON, len(batches))
	for i, whole := range batches {
		shown[i] = b.show(whole)
	}
	handlers.Respond(c, http.StatusOK, gin.H{"batches": shown}, err)
}

// get takes an idempotency key, or else an id.
func (b *Batches) get(c *gin.Context) {
	ctx, app, id := c.Request.Context(), handlers.AppOf(c), c.Param("key")
	progress, err := batch.ProgressOf(ctx, b.catalog, app, id)
	if err == nil {
		id = progress.ID
	}
	if err == nil && id == "" || err != nil && !problem.Is(err, problem.NotFound) {
		handlers.Respond(c, http.StatusOK, progress, err)
		return
	}
	whole, err := b.catalog.LoadBatch(ctx, app, id)
	b.respond(c, whole, err)
}

func (b *Batches) patch(c *gin.Context) {
	patch, err := handlers.ReadPatch[batchJSON](c)
	if err != nil {
		handlers.Fail(c, err)
		return
	}
	whole, err := b.Edit(c.Request.Context(), handlers.AppOf(c), c.Param("key"), patch)
	b.respond(c, whole, err)
}

// Edit applies a patch to a batch's name and to all its links.
func (b *Batches) Edit(ctx context.Context, app *link.App, id string, patch handlers.Patch) (*link.Batch, error) {
	edit := catalog.BatchEdit{Apply: func(common *link.Link) (*link.Link, error) {
		edited := new(link.Link)
		return edited, patch.Apply(common, edited)
	}}
	edit.DefaultOrigin = b.hosts.Of(app).Default()
	for field, value := range patch {
		switch entries, isObject := value.(map[string]any); {
		case slices.Contains(setByServer, field):
			delete(patch, field)
		case field == "name":
			name, _ := value.(string)
			edit.Name = &name
		case isObject:
			for entry := range entries {
				edit.Fields = append(edit.Fields, field+"."+entry)
			}
		default:
			edit.Fields = append(edit.Fields, field)
		}
	}
	return b.catalog.EditBatch(ctx, app, id, edit)
}

func (b *Batches) delete(c *gin.Context) {
	handlers.Respond(c, http.StatusNoContent, nil, b.catalog.DeleteBatch(c.Request.Context(), handlers.AppOf(c), c.Param("key")))
}

func (b *Batches) clearExpired(c *gin.Context) {
	cleared, err := b.catalog.ClearExpiredBatches(c.Request.Context(), handlers.AppOf(c))
	handlers.Respond(c, http.StatusOK, gin.H{"deleted": cleared}, err)
}
