package webhook

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"syscall"
	"time"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/deferlink/deferlink/internal/problem"
)

const (
	attemptTimeout = 15 * time.Second
	maxAnswerBytes = 64 << 10
	maxDetailRunes = 200
	maxRetryAfter  = 24 * time.Hour
)

// Failure is why an attempt got no answer.
type Failure string

// The failures.
const (
	Blocked     Failure = "blocked"
	TimedOut    Failure = "timeout"
	Unreachable Failure = "unreachable"
)

// Attempt is how one request went. It keeps nothing of the answer's body, which may repeat the message.
type Attempt struct {
	At         time.Time `json:"at"`
	HTTPStatus int       `json:"http_status,omitempty"`
	Failure    Failure   `json:"failure,omitempty"`
	Detail     string    `json:"detail,omitempty"`

	began      time.Time
	retryAfter time.Duration
}

// Accepted reports whether the endpoint took the message.
func (a Attempt) Accepted() bool { return a.HTTPStatus/100 == 2 }

// suggestsOutage reports whether the endpoint seems to be down or overloaded. Any other failure may concern this message alone.
func (a Attempt) suggestsOutage() bool {
	switch a.HTTPStatus {
	case http.StatusRequestTimeout, http.StatusTooManyRequests:
		return true
	}
	return a.Failure != "" || a.HTTPStatus >= http.StatusBadGateway
}

// asksForPause reports whether the answer asks for a pause of the whole endpoint, and not only of this message.
func (a Attempt) asksForPause() bool {
	return a.retryAfter > 0 && (a.HTTPStatus == http.StatusTooManyRequests || a.HTTPStatus == http.StatusServiceUnavailable)
}

// newClient checks each address as it is dialled, so a name cannot change its answer after the check.
// A proxy would dial unchecked, so there is none.
func newClient(allow []netip.Prefix) *http.Client {
	dialer := &net.Dialer{Timeout: attemptTimeout, Control: func(_, address string, _ syscall.RawConn) error {
		target, err := netip.ParseAddrPort(address)
		if err == nil && !reachable(target.Addr(), allow) {
			return errNotPublic(target.Addr())
		}
		return err
	}}
	return &http.Client{
		Timeout:       attemptTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext: dialer.DialContext, TLSHandshakeTimeout: attemptTimeout, DisableCompression: true,
			MaxIdleConns: sharedFlights, MaxIdleConnsPerHost: maxWindow, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: maxAnswerBytes,
		},
	}
}

func (h *hook) post(ctx context.Context, id string, body []byte) Attempt {
	began := h.Now()
	request, err := h.signedRequest(ctx, id, body)
	var answer *http.Response
	if err == nil {
		answer, err = h.client.Do(request)
	}
	attempt := Attempt{At: h.Now().UTC(), began: began}
	if err != nil {
		attempt.Failure, attempt.Detail = describeFailure(err)
		return attempt
	}
	defer answer.Body.Close()
	_, _ = io.CopyN(io.Discard, answer.Body, maxAnswerBytes) // Only so that the connection can be used again.
	attempt.HTTPStatus = answer.StatusCode
	if !attempt.Accepted() {
		attempt.retryAfter = parseRetryAfter(answer.Header.Get("Retry-After"), attempt.At)
	}
	return attempt
}

func (h *hook) signedRequest(ctx context.Context, id string, body []byte) (*http.Request, error) {
	now := time.Now()
	signature, err := h.sign(id, now, body)
	if err != nil {
		return nil, err
	}
	// net/http sends the URL's user and password, if it has any, as Basic authentication.
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.URL, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "deferlink")
	request.Header.Set(standard.HeaderWebhookID, id)
	request.Header.Set(standard.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standard.HeaderWebhookSignature, signature)
	// An empty key is not sent, but lets net/http go on to a new connection if the endpoint has closed an idle one.
	request.Header["Idempotency-Key"] = nil
	return request, nil
}

func describeFailure(err error) (Failure, string) {
	if refusal, ok := errors.AsType[*problem.Error](err); ok {
		return Blocked, refusal.Error()
	}
	if failed, ok := errors.AsType[*url.Error](err); ok {
		if failed.Timeout() {
			return TimedOut, ""
		}
		err = failed.Err // The URL may hold a token.
	}
	detail := []rune(err.Error())
	return Unreachable, string(detail[:min(len(detail), maxDetailRunes)])
}

// parseRetryAfter reads seconds or a date. Anything else is 0.
func parseRetryAfter(header string, now time.Time) time.Duration {
	if at, err := http.ParseTime(header); err == nil {
		return min(max(at.Sub(now), 0), maxRetryAfter)
	}
	seconds, _ := strconv.ParseUint(header, 10, 31) // One that is too large gives the largest.
	return min(time.Duration(seconds)*time.Second, maxRetryAfter)
}
