// Package response has writers for answers that take long to make or to send.
package response

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"
)

// stallTimeout is how long a client may take no bytes. An answer as a whole has no limit.
const stallTimeout = 2 * time.Minute

// Unhurried lifts the server's write deadline. Only a client that stalls is cut off.
type Unhurried struct {
	gin.ResponseWriter
	// BeforeWrite, if set, is called before each write.
	BeforeWrite func()
}

// NewUnhurried lifts the deadline at once, since an answer may wait long for its turn.
func NewUnhurried(w gin.ResponseWriter) *Unhurried {
	unhurried := &Unhurried{ResponseWriter: w}
	unhurried.setDeadline(time.Time{})
	return unhurried
}

func (w *Unhurried) Write(data []byte) (int, error) {
	if w.BeforeWrite != nil {
		w.BeforeWrite()
	}
	w.setDeadline(time.Now().Add(stallTimeout))
	// HTTP/2 ends a stream when its deadline passes, even between writes.
	defer w.setDeadline(time.Time{})
	return w.ResponseWriter.Write(data)
}

// WriteString is Write, which gin's own would go around.
func (w *Unhurried) WriteString(text string) (int, error) { return w.Write([]byte(text)) }

// Finish gives the client a deadline for the bytes that the server still holds when the handler returns.
func (w *Unhurried) Finish() { w.setDeadline(time.Now().Add(stallTimeout)) }

// Unwrap is for http.ResponseController.
func (w *Unhurried) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *Unhurried) setDeadline(deadline time.Time) {
	// If this fails, the old deadline stands and a write reports what matters.
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(deadline)
}
