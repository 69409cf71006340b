package response

import (
	"net/http"

	"github.com/gin-gonic/gin"
)

// Abort ends an answer that has been begun, so that half of it cannot pass for the whole. It does not return.
// The router logs the cause, and answers with it if nothing has reached the client yet. Otherwise it breaks the connection.
func Abort(c *gin.Context, cause error) {
	_ = c.Error(cause)
	panic(http.ErrAbortHandler)
}
