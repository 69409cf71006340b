package upload

import (
	"io"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"
)

// client reads a request's body and writes its answer for as long as either makes progress.
// A deadline cannot be set on a connection that has broken, and then the next read or write fails.
type client struct {
	body       io.Reader
	response   http.ResponseWriter
	connection *http.ResponseController
	stall      time.Duration
	// arrival is when the whole body must be here.
	arrival time.Time
}

func newClient(c *gin.Context, stall time.Duration) client {
	return client{
		body: c.Request.Body, response: c.Writer, connection: http.NewResponseController(c.Writer),
		stall: stall, arrival: time.Now().Add(arrivalTime),
	}
}

func (c client) Read(data []byte) (int, error) {
	_ = c.connection.SetReadDeadline(time.Now().Add(min(c.stall, time.Until(c.arrival))))
	return c.body.Read(data)
}

func (c client) Write(data []byte) (int, error) {
	_ = c.connection.SetWriteDeadline(time.Now().Add(c.stall))
	return c.response.Write(data)
}

// allow sets both deadlines from now. Over HTTP/1, the one for reading also ends the request's context.
func (c client) allow(reading, writing time.Duration) {
	_ = c.connection.SetReadDeadline(time.Now().Add(reading))
	_ = c.connection.SetWriteDeadline(time.Now().Add(writing))
}

// clearDeadlines comes before a wait, because over HTTP/2 a deadline that has passed cannot be extended.
func (c client) clearDeadlines() {
	_ = c.connection.SetReadDeadline(time.Time{})
	_ = c.connection.SetWriteDeadline(time.Time{})
}
