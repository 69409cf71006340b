package handlers

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/access"
)

func (a *api) issueKey(c *gin.Context) {
	var settings access.KeySettings
	if err := DecodeAdmin(c, &settings); err != nil {
		Fail(c, err)
		return
	}
	described, key, err := a.Access.Issue(c.Request.Context(), AppOf(c), settings)
	Respond(c, http.StatusCreated, struct {
		access.AppKey
		Key string `json:"key"`
	}{described, key}, err)
}

func (a *api) listKeys(c *gin.Context) {
	keys, err := a.Access.List(c.Request.Context(), AppOf(c))
	Respond(c, http.StatusOK, gin.H{"keys": keys}, err)
}

func (a *api) revokeKey(c *gin.Context) {
	Respond(c, http.StatusNoContent, nil, a.Access.Revoke(c.Request.Context(), AppOf(c), c.Param("id")))
}
