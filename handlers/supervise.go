package handlers

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/gin-gonic/gin"
)

// statusCutShort stands in metrics for an answer that was broken off, whatever status it began with. nginx uses it too.
const statusCutShort = 499

// supervise turns a panic into a 500, and reports each request. It logs no
// address, path or header: those hold visitors' data and tokens.
func (r *Routes) supervise(c *gin.Context) {
	var started time.Time
	if r.config.Observe != nil {
		started = time.Now()
	}
	defer func() {
		cutShort := handlePanic(c, recover())
		r.report(c, started, cutShort)
		if cutShort {
			resetOnClose(c.Request)
			panic(http.ErrAbortHandler)
		}
	}()
	c.Next()
}

// handlePanic answers with an error if it is not too late for that. Otherwise the answer must be cut short.
// A panic of response.Abort has given its reason to c.Error first.
func handlePanic(c *gin.Context, cause any) (cutShort bool) {
	if cause == nil {
		return false
	}
	if cause != http.ErrAbortHandler || len(c.Errors) == 0 { //nolint:errorlint // net/http compares it this way.
		_ = c.Error(fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
	}
	if c.Writer.Written() {
		return true
	}
	c.Header("Content-Disposition", "")
	c.Header("Content-Length", "")
	Fail(c, c.Errors.Last().Err)
	return false
}

func (r *Routes) report(c *gin.Context, started time.Time, cutShort bool) {
	status := c.Writer.Status()
	switch {
	case cutShort:
		status = statusCutShort
		level := slog.LevelError
		if c.Request.Context().Err() != nil {
			level = slog.LevelWarn // The client has gone, or has stalled.
		}
		r.config.Log.Log(c, level, "an answer was cut short", "route", r.routeOf(c), "sent_bytes", max(0, c.Writer.Size()), "error", c.Errors.Last().Err)
	case len(c.Errors) > 0 && !errors.Is(c.Errors.Last(), context.Canceled):
		r.config.Log.Error("request failed", "route", r.routeOf(c), "error", c.Errors.Last().Err)
	}
	if r.config.Observe != nil {
		r.config.Observe(r.routeOf(c), status, time.Since(started))
	}
}

// resetOnClose is for HTTP/1.0, which nginx speaks by default. An answer without a length ends there when the
// connection is closed, so only a reset tells the client that it is not whole.
func resetOnClose(request *http.Request) {
	conn, plain := request.Context().Value(connKey{}).(*corkingConn)
	if plain && !request.ProtoAtLeast(1, 1) {
		_ = conn.SetLinger(0) // It fails only if the connection is already closed.
	}
}

func (r *Routes) routeOf(c *gin.Context) string {
	switch {
	case c.FullPath() != "":
		return c.FullPath()
	case r.isShortLink(c.Request):
		return shortLinkRoute
	}
	return "none"
}
