package handlers

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"strconv"
	"sync/atomic"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

var statusOfCode = map[problem.Code]int{
	problem.InvalidField:     http.StatusBadRequest,
	problem.UnknownField:     http.StatusBadRequest,
	problem.MalformedBody:    http.StatusBadRequest,
	problem.InvalidToken:     http.StatusBadRequest,
	problem.Unauthorized:     http.StatusUnauthorized,
	problem.Forbidden:        http.StatusForbidden,
	problem.NotFound:         http.StatusNotFound,
	problem.MethodNotAllowed: http.StatusMethodNotAllowed,
	problem.RequestTimeout:   http.StatusRequestTimeout,
	problem.CodeTaken:        http.StatusConflict,
	problem.Conflict:         http.StatusConflict,
	problem.LinkExpired:      http.StatusGone,
	problem.TooLarge:         http.StatusRequestEntityTooLarge,
	problem.RateLimited:      http.StatusTooManyRequests,
	problem.Internal:         http.StatusInternalServerError,
	problem.Unavailable:      http.StatusServiceUnavailable,
}

// Problem is an error in the form of RFC 9457.
type Problem struct {
	Type   string       `json:"type"`
	Title  string       `json:"title"`
	Status int          `json:"status"`
	Detail string       `json:"detail"`
	Code   problem.Code `json:"code"`
	Field  string       `json:"field,omitempty"`
}

var (
	errStore  = problem.New(problem.Unavailable, "the store cannot be reached or cannot write; try again").Named("store")
	errFull   = problem.New(problem.Unavailable, "the store is full; give it more room, or delete old batches, apps or detail of results").Named("store_full")
	errServer = problem.New(problem.Internal, "something went wrong on the server; its log says what").Named("server")
)

// CauseOf returns what a client may be told of an error. The caller must not change it.
func CauseOf(err error) *problem.Error {
	if known, ok := errors.AsType[*problem.Error](err); ok {
		return known
	}
	if errors.Is(err, capacity.ErrFull) {
		return errFull
	}
	if errors.Is(err, store.ErrUnavailable) || errors.Is(err, context.Canceled) {
		return errStore
	}
	return errServer
}

// ProblemOf describes an error for the client and sets the headers that go with
// it. The cause of a 500 is logged, never shown.
func ProblemOf(c *gin.Context, err error) Problem {
	known := CauseOf(err)
	switch known {
	case errStore, errFull:
		noteStoreFailure(c, err)
	case errServer:
		_ = c.Error(err)
	}
	switch known.Code {
	case problem.Unavailable, problem.RateLimited:
		c.Header("Retry-After", strconv.Itoa(max(1, int(math.Ceil(known.RetryAfter.Seconds())))))
	case problem.Unauthorized:
		c.Header("WWW-Authenticate", "Bearer")
	}
	status := statusOfCode[known.Code]
	// The SDKs tell this body from a gateway's by its type, status and code.
	return Problem{"about:blank", http.StatusText(status), status, known.Error(), known.Code, known.Field}
}

var storeFailureLogged atomic.Int64

// noteStoreFailure logs at most one failure a second, so that an outage under load does not flood
// the log. A client that hung up does not count as a failure.
func noteStoreFailure(c *gin.Context, err error) {
	if !errors.Is(err, context.Canceled) && newBudget(1, 1).spend(&storeFailureLogged, true) == 0 {
		_ = c.Error(err)
	}
}

// Fail answers with an error as problem details, and stops the request.
func Fail(c *gin.Context, err error) {
	described := ProblemOf(c, err)
	c.Abort()
	writeJSON(c, described.Status, "application/problem+json", described)
}

// Respond answers with a value as JSON, or with the error if there is one.
func Respond(c *gin.Context, status int, value any, err error) {
	switch {
	case err != nil:
		Fail(c, err)
	case status == http.StatusNoContent:
		c.Status(status)
	default:
		writeJSON(c, status, "application/json", value)
	}
}

func writeJSON(c *gin.Context, status int, contentType string, value any) {
	header := c.Writer.Header()
	header["Content-Type"] = []string{contentType}
	header["Cache-Control"] = []string{"no-store"}
	header["X-Content-Type-Options"] = []string{"nosniff"}
	c.Status(status)
	encoder := json.NewEncoder(c.Writer)
	encoder.SetEscapeHTML(false) // People copy URLs out of these answers.
	_ = encoder.Encode(value)    // It fails only if the client has gone.
}
