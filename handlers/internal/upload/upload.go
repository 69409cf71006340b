// Package upload takes in files that need much memory to work on, such as batches and icons.
//
// A file waits on disk until it has arrived whole, and so does a large answer until it has been sent.
// Memory is thus held only while the server works, and never while it waits for a client.
package upload

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/gin-gonic/gin"
	"golang.org/x/sync/semaphore"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

const (
	// maxOpen and maxOpenOfApp bound the uploads that have sent more than their start, and with them the temporary files.
	maxOpen      = 32
	maxOpenOfApp = 8
	// maxWaitingOfApp is how many more uploads of one app may wait for a place among those.
	maxWaitingOfApp = 64
	// startBytes is how much of a body is read before it needs a place. It is about what any connection costs.
	startBytes = 16 << 10
	// placeWait is how long an upload then waits for its place.
	placeWait = 30 * time.Second
	// turnWait is how long a file that has arrived waits for its turn.
	turnWait = 5 * time.Minute
	// workTime bounds the work on a file.
	workTime = 10 * time.Minute
	// defaultStall is how long a client may send or take nothing.
	defaultStall = time.Minute
	// arrivalTime ends an upload that only trickles. The largest batch needs 19 KB a second to keep within it.
	arrivalTime = 30 * time.Minute
)

// Limits describe one kind of upload.
type Limits struct {
	// MaxBytes is the most that a file may have, and also all the files in memory together.
	MaxBytes int64
	// TooLarge is the error for a larger file.
	TooLarge error
	// AtOnce is how many files are worked on at a time, however small they are, and AtOncePerApp how many of one app's.
	AtOnce, AtOncePerApp int
	// Stall is for tests, and 0 is a minute.
	Stall time.Duration
}

// Queue gives uploads their turns. No app can fill it.
type Queue struct {
	limits Limits
	// places are held from the start of a body to the end of its answer, and turns only during the work.
	places, turns *heavy.Queue
	// memory counts the bytes of the files that have a turn.
	memory *semaphore.Weighted
}

// NewQueue returns an empty queue.
func NewQueue(limits Limits) *Queue {
	limits.Stall = cmp.Or(limits.Stall, defaultStall)
	return &Queue{
		limits: limits,
		places: heavy.NewQueue(heavy.Limits{Running: maxOpen, RunningPerApp: maxOpenOfApp, WaitingPerApp: maxWaitingOfApp}),
		turns:  heavy.NewQueue(heavy.Limits{Running: limits.AtOnce, RunningPerApp: limits.AtOncePerApp, WaitingPerApp: maxOpenOfApp}),
		memory: semaphore.NewWeighted(limits.MaxBytes),
	}
}

// Upload is a file whose turn has come. It must be closed.
type Upload struct {
	// Data is the request's body, or the first file of a form.
	Data []byte

	client                    client
	releasePlace, releaseTurn func()
}

// Receive reads the file of an app's request, and waits for its turn. It marks the request's context as heavy.
func (q *Queue) Receive(c *gin.Context, app string) (*Upload, error) {
	if c.Request.ContentLength > q.limits.MaxBytes {
		c.Header("Connection", "close") // Otherwise the server would read on to reuse the connection.
		return nil, q.limits.TooLarge
	}
	u := &Upload{client: newClient(c, q.limits.Stall), releasePlace: func() {}, releaseTurn: func() {}}
	u.client.clearDeadlines()
	if err := q.receive(c.Request, app, u); err != nil {
		u.Close()
		u.client.allow(time.Second, q.limits.Stall) // The rest of a refused body is not worth waiting for.
		return nil, err
	}
	u.client.allow(workTime, workTime)
	c.Request = c.Request.WithContext(heavy.Mark(c.Request.Context()))
	return u, nil
}

func (q *Queue) receive(request *http.Request, app string, into *Upload) error {
	body := bufio.NewReaderSize(into.client, startBytes)
	if _, err := body.Peek(startBytes); err != nil && !errors.Is(err, io.EOF) {
		return readProblem(err)
	}
	into.client.clearDeadlines()
	releasePlace, err := q.awaitPlace(request.Context(), app)
	if err != nil {
		return err
	}
	into.releasePlace = releasePlace

	var file spool
	defer file.close()
	if err := q.readFile(request.Header, body, &file); err != nil {
		return err
	}
	into.client.clearDeadlines()

	releaseTurn, err := q.awaitTurn(request.Context(), app, file.size)
	if err != nil {
		return err
	}
	into.releaseTurn = releaseTurn
	into.Data = make([]byte, file.size)
	_, err = io.ReadFull(file.reader(), into.Data)
	return err
}

func (q *Queue) awaitPlace(ctx context.Context, app string) (release func(), _ error) {
	waiting, cancel := context.WithTimeout(ctx, placeWait)
	defer cancel()
	release, err := q.places.Wait(waiting, app)
	if err != nil {
		return nil, waitProblem(ctx)
	}
	return release, nil
}

// awaitTurn waits for a turn, and then for the memory that a file of some size needs.
func (q *Queue) awaitTurn(ctx context.Context, app string, size int64) (release func(), _ error) {
	waiting, cancel := context.WithTimeout(ctx, turnWait)
	defer cancel()
	endTurn, err := q.turns.Wait(waiting, app)
	if err != nil {
		return nil, waitProblem(ctx)
	}
	// A small file counts for more than its size, because it may be compressed.
	share := max(size, q.limits.MaxBytes/int64(q.limits.AtOnce))
	if err := q.memory.Acquire(waiting, share); err != nil {
		endTurn()
		return nil, waitProblem(ctx)
	}
	return sync.OnceFunc(func() {
		q.memory.Release(share)
		endTurn()
	}), nil
}

// waitProblem says why a request has stopped waiting: its client has gone, or the server is too busy.
func waitProblem(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return store.Failure(err)
	}
	busy := problem.New(problem.RateLimited, "the server is busy with other uploads; try again").Named("busy")
	busy.RetryAfter = placeWait
	return busy
}

// readFile copies the body, or its first file if it is a form.
func (q *Queue) readFile(header http.Header, body io.Reader, to *spool) error {
	file := body
	if form, err := (&http.Request{Header: header, Body: io.NopCloser(body)}).MultipartReader(); err == nil {
		part, err := form.NextPart()
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return readProblem(err)
		}
		if err != nil || part.FileName() == "" {
			return problem.New(problem.MalformedBody, "the form must hold only the file; options go in the query").Named("only_file")
		}
		file = part
	}
	if _, err := io.Copy(to, io.LimitReader(file, q.limits.MaxBytes+1)); err != nil {
		return readProblem(err)
	}
	if to.size > q.limits.MaxBytes {
		return q.limits.TooLarge
	}
	// net/http notices that a client has gone only after the whole body has been read, and a form goes on after its file.
	_, err := io.Copy(io.Discard, io.LimitReader(body, q.limits.MaxBytes))
	return readProblem(err)
}

func readProblem(err error) error {
	switch {
	case err == nil, errors.Is(err, errTemporaryFile):
		return err
	case errors.Is(err, os.ErrDeadlineExceeded):
		return problem.New(problem.RequestTimeout, "the body took too long to arrive").Named("slow_body")
	}
	return problem.New(problem.MalformedBody, "the body was cut off").Named("cut_off")
}

// Answer keeps the body that write produces, passes the turn on, and then sends the body at the client's pace.
// Before the turn passes it calls forget, which must drop all that the caller holds of Data. Write may be called twice.
func (u *Upload) Answer(status int, write func(http.ResponseWriter) error, forget func()) error {
	var body spool
	defer body.close()
	response := u.client.response
	err := write(divertedResponse{response, &body})
	if body.failed {
		// The work is done, so a full disk must not cost the client its answer.
		response.WriteHeader(status)
		return write(divertedResponse{response, u.client})
	}
	if err != nil {
		return err
	}
	forget()
	u.Data = nil
	u.releaseTurn()

	response.Header().Set("Content-Length", strconv.FormatInt(body.size, 10))
	response.WriteHeader(status)
	_, err = io.Copy(u.client, body.reader())
	return err
}

// Close gives back what the upload holds.
func (u *Upload) Close() {
	u.Data = nil
	u.releaseTurn()
	u.releasePlace()
}

// divertedResponse has a response's headers, and sends its body elsewhere.
type divertedResponse struct {
	http.ResponseWriter
	body io.Writer
}

func (r divertedResponse) Write(data []byte) (int, error) { return r.body.Write(data) }
