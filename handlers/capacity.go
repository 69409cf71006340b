package handlers

import (
	"net/http"
	"path"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/capacity"
)

// removals are the last segments of the POST routes that take something away, in the API and in the console.
var removals = []string{"delete", "erase", "remove", "revoke", "reset", "free", "disable", "clear-expired", "clear-ref"}

// Removes reports whether a request's route deletes or ends something. A full store must take its writes.
func Removes(c *gin.Context) bool {
	return c.Request.Method == http.MethodDelete || c.Request.Method == http.MethodPost && slices.Contains(removals, path.Base(c.FullPath()))
}

func allowRemovals(c *gin.Context) {
	if Removes(c) {
		c.Request = c.Request.WithContext(capacity.Essential(c.Request.Context()))
	}
}
