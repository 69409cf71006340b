package response

import (
	"bytes"
	"compress/flate"
	"io"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"
)

// Buffer keeps a body, compressed, until it is whole. The memory that it took to make is then free
// while a slow client reads it, and its Content-Length lets any client see that it was cut short.
type Buffer struct {
	gin.ResponseWriter
	compressed bytes.Buffer
	compressor *flate.Writer
	length     int
}

// NewBuffer returns a buffer in front of a writer. Send must be called last.
func NewBuffer(w gin.ResponseWriter) *Buffer {
	b := &Buffer{ResponseWriter: w}
	b.compressor, _ = flate.NewWriter(&b.compressed, flate.BestSpeed) // It fails only for an unknown level.
	return b
}

func (b *Buffer) Write(data []byte) (int, error) {
	b.length += len(data)
	return b.compressor.Write(data)
}

// WriteString is Write, which gin's own would go around.
func (b *Buffer) WriteString(text string) (int, error) { return b.Write([]byte(text)) }

// Unwrap is for http.ResponseController.
func (b *Buffer) Unwrap() http.ResponseWriter { return b.ResponseWriter }

// Send writes the body.
func (b *Buffer) Send() error {
	if err := b.compressor.Close(); err != nil {
		return err
	}
	b.compressor = nil
	b.Header().Set("Content-Length", strconv.Itoa(b.length))
	_, err := io.Copy(b.ResponseWriter, flate.NewReader(&b.compressed))
	return err
}
