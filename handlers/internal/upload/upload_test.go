package upload

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/testenv"
)

const testMaxBytes = 16 << 20

// echo is a server that answers each upload with the file. The path is the app.
type echo struct {
	*httptest.Server
	t     *testing.T
	queue *Queue
	// failures has the error of each upload that was not received.
	failures chan error
}

func startEcho(t *testing.T, stall time.Duration, work func(app string)) *echo {
	limits := Limits{MaxBytes: testMaxBytes, TooLarge: problem.New(problem.TooLarge, "too large"), AtOnce: 1, AtOncePerApp: 1, Stall: stall}
	e := &echo{t: t, queue: NewQueue(limits), failures: make(chan error, 10*maxOpen)}
	engine := gin.New()
	engine.POST("/:app", func(c *gin.Context) {
		received, err := e.queue.Receive(c, c.Param("app"))
		if err != nil {
			e.failures <- err
			c.Status(http.StatusBadRequest)
			return
		}
		defer received.Close()
		if !heavy.Marked(c.Request.Context()) {
			t.Error("the work on an upload would use the visitors' connections to the store")
		}
		work(c.Param("app"))
		write := func(w http.ResponseWriter) error {
			_, err := w.Write(received.Data)
			return err
		}
		_ = received.Answer(http.StatusOK, write, func() {})
	})
	e.Server = httptest.NewServer(engine)
	t.Cleanup(e.Close)
	return e
}

func noWork(string) {}

// begin sends one chunk of a body, and leaves the connection open.
func (e *echo) begin(app string, chunk []byte) net.Conn {
	conn, err := net.Dial("tcp", e.Listener.Addr().String())
	testenv.Must(e.t, err)
	e.t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "POST /%s HTTP/1.1\r\nHost: test\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n", app, len(chunk), chunk)
	testenv.Must(e.t, err)
	return conn
}

// send is begin for a whole body.
func (e *echo) send(app string, file []byte) net.Conn {
	conn := e.begin(app, file)
	_, err := io.WriteString(conn, "0\r\n\r\n")
	testenv.Must(e.t, err)
	return conn
}

func (e *echo) wantEcho(conn net.Conn, file []byte) {
	e.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	testenv.Must(e.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || !bytes.Equal(body, file) {
		e.t.Fatalf("got status %d and %d of %d bytes, %v", response.StatusCode, len(body), len(file), err)
	}
}

// awaitLen returns once so many uploads hold, or wait for, a place or a turn.
func (e *echo) awaitLen(q *heavy.Queue, uploads int) {
	testenv.Eventually(e.t, fmt.Sprint(uploads, " uploads are in the queue"), func() bool { return q.Len() == uploads })
}

func noise(size int) []byte {
	file := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(file)
	return file
}

func TestFilesOfEverySizeArriveWhole(t *testing.T) {
	t.Parallel()
	e := startEcho(t, 0, noWork)
	for _, size := range []int{1, startBytes, startBytes + 1, maxInMemory, maxInMemory + 1, testMaxBytes} {
		e.wantEcho(e.send("shop", noise(size)), noise(size))
	}
	e.begin("shop", noise(testMaxBytes+1))
	if err := <-e.failures; !problem.Is(err, problem.TooLarge) {
		t.Errorf("one byte too many gave %v", err)
	}
}

func TestStalledUploadsHoldUpNoOthers(t *testing.T) {
	t.Parallel()
	e := startEcho(t, time.Hour, noWork)
	for range 2 * maxOpen {
		e.begin("shop", []byte("path\n"))
		e.begin("news", noise(2*startBytes))
	}
	e.awaitLen(e.queue.places, 2*maxOpen)
	e.wantEcho(e.send("shop", noise(testMaxBytes)), noise(testMaxBytes))
}

func TestAnAppWithTooManyUploadsIsToldToRetry(t *testing.T) {
	t.Parallel()
	e := startEcho(t, time.Hour, noWork)
	for range maxOpenOfApp + maxWaitingOfApp + 1 {
		e.begin("shop", noise(2*startBytes))
	}
	if err := <-e.failures; !problem.Is(err, problem.RateLimited) {
		t.Errorf("one upload too many gave %v", err)
	}
	e.wantEcho(e.send("news", noise(5)), noise(5))
}

func TestAStalledUploadEnds(t *testing.T) {
	t.Parallel()
	e := startEcho(t, 50*time.Millisecond, noWork)
	for _, sent := range []int{5, 2 * maxInMemory} {
		e.begin("shop", noise(sent))
		if err := <-e.failures; !problem.Is(err, problem.RequestTimeout) {
			t.Errorf("a stall after %d bytes gave %v", sent, err)
		}
	}
}

func TestAClientThatDoesNotReadItsAnswerHoldsNoTurn(t *testing.T) {
	t.Parallel()
	worked := make(chan string, 2)
	e := startEcho(t, time.Hour, func(app string) { worked <- app })
	slow := e.send("shop", noise(testMaxBytes))
	<-worked
	e.wantEcho(e.send("news", noise(5)), noise(5))
	e.wantEcho(slow, noise(testMaxBytes))
}

func TestAnAppWaitsBehindOneUploadOfAnother(t *testing.T) {
	t.Parallel()
	worked, proceed := make(chan string, maxOpen), make(chan struct{})
	e := startEcho(t, 0, func(app string) {
		worked <- app
		<-proceed
	})
	defer close(proceed)
	for range maxOpenOfApp {
		e.send("shop", noise(5))
	}
	order := []string{<-worked}
	e.awaitLen(e.queue.turns, maxOpenOfApp)
	e.send("news", noise(5))
	e.awaitLen(e.queue.turns, maxOpenOfApp+1)
	for range 2 {
		proceed <- struct{}{}
		order = append(order, <-worked)
	}
	// The test cannot see the moment at which news joins the common line, so it may be second or third.
	if !strings.Contains(fmt.Sprint(order), "news") {
		t.Errorf("the first turns went to %v", order)
	}
}

func TestAnUploadStopsWaitingWhenItsClientHasGone(t *testing.T) {
	t.Parallel()
	worked, proceed := make(chan string, 2), make(chan struct{})
	e := startEcho(t, 0, func(app string) {
		worked <- app
		<-proceed
	})
	finish := sync.OnceFunc(func() { close(proceed) })
	defer finish()
	first := e.send("shop", noise(5))
	<-worked
	leaving := e.send("news", noise(2*maxInMemory))
	e.awaitLen(e.queue.turns, 2)
	testenv.Must(t, leaving.Close())
	if err := <-e.failures; problem.Is(err, problem.RateLimited) {
		t.Errorf("it waited until %v", err)
	}
	finish()
	e.wantEcho(first, noise(5))
	e.wantEcho(e.send("news", noise(testMaxBytes)), noise(testMaxBytes))
}
