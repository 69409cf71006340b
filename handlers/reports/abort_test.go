package reports

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/gin-gonic/gin"
)

var errGone = errors.New("the client has gone")

type brokenWriter struct{ http.ResponseWriter }

func (brokenWriter) Write([]byte) (int, error) { return 0, errGone }

func TestADownloadThatFailsIsCutAndReported(t *testing.T) {
	t.Parallel()
	gin.SetMode(gin.ReleaseMode)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for want, fails := range map[error]struct {
		ctx    context.Context
		writer http.ResponseWriter
	}{
		errGone:          {t.Context(), brokenWriter{httptest.NewRecorder()}},
		context.Canceled: {ended, httptest.NewRecorder()},
	} {
		c, _ := gin.CreateTestContext(fails.writer)
		c.Request = httptest.NewRequestWithContext(fails.ctx, http.MethodGet, "/", nil)
		var cause error
		func() {
			defer func() { cause, _ = recover().(error) }()
			d := startDownload(c, []string{"file"}, nil, []string{"key"})
			d.write("", []string{"7"})
			d.finish()
		}()
		if !errors.Is(cause, http.ErrAbortHandler) || len(c.Errors) != 1 || !errors.Is(c.Errors[0], want) {
			t.Errorf("after %q, the download ended with %v and reported %v", want, cause, c.Errors)
		}
	}
}
