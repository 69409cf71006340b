//go:build faults

package faults

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

const (
	inviters = 3000
	// longerThanAnyAnswer is more than the server gives an ordinary answer to be written.
	longerThanAnyAnswer = 33 * time.Second
)

// inviteMany gives the app "busy" an install for each inviter. Their long parameters make its download larger than a socket's buffers.
func inviteMany(t *testing.T, s *testserver.Process) {
	t.Helper()
	s.PutApp("busy", object{"report_params": []string{"inviter"}})
	code := s.AddLink("busy", object{"params": object{"a": strings.Repeat("长", 150), "b": strings.Repeat("长", 150)}})
	const workers = 16
	var all sync.WaitGroup
	for worker := range workers {
		all.Go(func() {
			for n := worker; n < inviters; n += workers {
				v := visitor(n)
				token := v.at(s).Click(pixel, code+"?inviter="+strconv.Itoa(n))
				launch(t, v.at(s), object{"app": "busy", "install_id": fmt.Sprintf("install-%010d", n), "referrer": "dl=" + token})
			}
		})
	}
	all.Wait()
}

// begin sends the start of a request with the admin key.
func begin(t *testing.T, s *testserver.Process, line, rest string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
	testenv.Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer %s\r\n%s", line, testserver.AdminKey, rest)
	testenv.Must(t, err)
	return conn
}

// repeat sends requests until the context ends, and wants each to be answered with one status.
func repeat(ctx context.Context, t *testing.T, status int, request func(n int) (*testserver.Response, error)) {
	for n := 0; ctx.Err() == nil; n++ {
		answer, err := request(n)
		if err != nil || answer.Status != status {
			t.Errorf("want status %d, got %+v, %v", status, answer, err)
			return
		}
	}
}

func TestNoHeavyUseCostsAVisitorAnything(t *testing.T) {
	testserver.EachStoreFlag(t, func(t *testing.T, flag string) {
		s := shop(t, flag, "--rate-limit=0")
		inviteMany(t, s)
		// Each is visited once, so none is ever in the cache.
		var personal []string
		for range 1000 {
			personal = append(personal, s.AddLink("shop"))
		}
		reader := s.Key(s.Admin().Post("/v1/apps/busy/keys", object{"name": "agency", "read_only": true}).Text("key"))

		slowDownload := begin(t, s, "GET /v1/apps/busy/installs.csv", "\r\n")
		begin(t, s, "POST /v1/apps/busy/batches", "Transfer-Encoding: chunked\r\n\r\n5\r\npath\n\r\n")
		ctx, cancel := context.WithTimeout(t.Context(), longerThanAnyAnswer)
		defer cancel()
		var load sync.WaitGroup
		defer load.Wait()
		for range 4 {
			for _, path := range []string{"/breakdown?by=param.inviter", "/breakdown.csv?by=param.inviter", "/results"} {
				load.Go(func() {
					repeat(ctx, t, http.StatusOK, func(int) (*testserver.Response, error) { return reader.Try(http.MethodGet, "/v1/apps/busy"+path, nil) })
				})
			}
		}
		for worker := range 4 {
			load.Go(func() {
				repeat(ctx, t, http.StatusNoContent, func(n int) (*testserver.Response, error) {
					currency := string([]byte{'A' + byte(n%26), 'A' + byte(n/26%26), 'A' + byte(worker)})
					return s.Try(http.MethodPost, "/v1/events", object{
						"app": "busy", "install_id": fmt.Sprintf("install-%010d", n%inviters), "id": fmt.Sprint(worker, "-", n),
						"name": fmt.Sprint("odd", n%100), "revenue": object{"amount": 1, "currency": currency},
					})
				})
			})
		}

		for n := 0; ctx.Err() == nil && !t.Failed() && n < len(personal); n++ {
			v := visitor(inviters + n)
			v.at(s).Get("/" + personal[n]).Want(http.StatusOK)
			v.at(s).Click(pixel, v.invitation())
			v.at(s).FirstLaunch("shop", pixel).Has(v.arrived())
			time.Sleep(longerThanAnyAnswer / time.Duration(len(personal)))
		}
		s.Admin().Post("/v1/apps/shop/batches", "path\nitem/1\n").Want(http.StatusCreated)
		<-ctx.Done()

		answer, err := http.ReadResponse(bufio.NewReader(slowDownload), nil)
		testenv.Must(t, err)
		defer answer.Body.Close()
		file, err := io.ReadAll(answer.Body)
		if rows := strings.Count(string(file), "\n") - 1; err != nil || rows != inviters {
			t.Errorf("the slow download has %d of %d rows, and ended with %v", rows, inviters, err)
		}
	})
}
