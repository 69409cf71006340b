package reports

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
)

func (r Reports) showDetail(c *gin.Context) {
	detail, err := r.Results.Detail(c.Request.Context(), handlers.AppOf(c))
	handlers.Respond(c, http.StatusOK, detail, err)
}

func (r Reports) dropDetail(c *gin.Context) {
	ctx, app := c.Request.Context(), handlers.AppOf(c)
	if err := r.Results.DropDetail(ctx, app, r.Now(), c.Query("to")); err != nil {
		handlers.Fail(c, err)
		return
	}
	detail, err := r.Results.Detail(ctx, app)
	handlers.Respond(c, http.StatusAccepted, detail, err)
}
