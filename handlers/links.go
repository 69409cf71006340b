package handlers

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// LinkJSON is a link as the API shows and takes it. What the server sets is ignored on the way in, so an answer can be sent back.
type LinkJSON struct {
	link.Link
	URL    string `json:"url"`
	AppURL string `json:"app_url"`
}

// ShowLink adds a link's URLs. The hosts are those of its app.
func ShowLink(hosts link.Hosts, l *link.Link) LinkJSON {
	shown := LinkJSON{*l, hosts.ShortURL(l), hosts.Origin(l) + l.AppPath()}
	shown.AppInstance, shown.BatchRow, shown.BatchRevision, shown.WasTemplate = "", 0, 0, false
	shown.PausedByBatch = false
	if !l.Sharing.Enabled { // A template's page depends on the visit.
		shown.WebURL = l.WebPage()
	}
	return shown
}

func (a *api) respondWithLink(c *gin.Context, status int, l *link.Link, err error) {
	if err != nil {
		Fail(c, err)
		return
	}
	Respond(c, status, ShowLink(a.Hosts.Of(AppOf(c)), l), nil)
}

func (a *api) createLink(c *gin.Context) {
	var body LinkJSON
	if err := DecodeAdmin(c, &body); err != nil {
		Fail(c, err)
		return
	}
	err := a.storeNewLink(c, &body.Link)
	if err == nil {
		c.Header("Location", "/v1/apps/"+body.App+"/links/"+body.Code)
	}
	a.respondWithLink(c, http.StatusCreated, &body.Link, err)
}

func (a *api) storeNewLink(c *gin.Context, l *link.Link) error {
	key := c.GetHeader("Idempotency-Key")
	if key == "" {
		return a.Catalog.CreateLink(c.Request.Context(), AppOf(c), l)
	}
	repeated, err := a.Catalog.CreateLinkOnce(c.Request.Context(), AppOf(c), l, key)
	if err == nil && repeated {
		c.Header("Idempotent-Replayed", "true")
	}
	return err
}

func (a *api) listLinks(c *gin.Context) {
	size, err := PageSize(c)
	if err != nil {
		Fail(c, err)
		return
	}
	search := catalog.LinkSearch{App: AppOf(c), Text: c.Query("q"), Batch: c.Query("batch"), Cursor: c.Query("cursor"), Limit: size}
	found, next, err := a.Catalog.Links(c.Request.Context(), search)
	links := make([]LinkJSON, len(found))
	for i, l := range found {
		links[i] = ShowLink(a.Hosts.Of(search.App), l)
	}
	Respond(c, http.StatusOK, page("links", links, next), err)
}

func (a *api) getLink(c *gin.Context) {
	l, err := a.Catalog.LoadLink(c.Request.Context(), AppOf(c), c.Param("code"))
	a.respondWithLink(c, http.StatusOK, l, err)
}

func (a *api) patchLink(c *gin.Context) {
	var saved *link.Link
	patch, err := ReadPatch[LinkJSON](c)
	if err == nil {
		saved, err = a.Catalog.EditLink(c.Request.Context(), AppOf(c), c.Param("code"), func(old *link.Link) (*link.Link, error) {
			var body LinkJSON
			err := patch.Apply(old, &body)
			if err == nil && !strings.EqualFold(body.Code, old.Code) {
				err = problem.Invalid("code", "cannot be changed, since people may already have it; make a new link")
			}
			// The answer's web_url may have been sent back. If it came from the path, it goes on following the path.
			if old.WebURL == "" && body.WebURL == old.WebPage() {
				body.WebURL = ""
			}
			// A link that is disabled by name stays so after its batch's pause. An answer that is sent back only repeats the pause.
			_, sentBack := patch["created_at"]
			body.PausedByBatch = old.PausedByBatch && (patch["disabled"] == nil || sentBack)
			return &body.Link, err
		})
	}
	a.respondWithLink(c, http.StatusOK, saved, err)
}

func (a *api) deleteLink(c *gin.Context) {
	Respond(c, http.StatusNoContent, nil, a.Catalog.DeleteLink(c.Request.Context(), AppOf(c), c.Param("code")))
}
