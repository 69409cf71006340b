package handlers

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/problem"
)

// workKind says what a heavy route holds, and for how long.
type workKind int

const (
	// listWork reads a bounded number of records.
	listWork workKind = iota + 1
	// reportWork adds up counters in memory, and answers with a page of them.
	reportWork
	// tableDownload is reportWork whose answer is a file of any size.
	tableDownload
	// streamedDownload is a file that is read from the store while it is sent.
	streamedDownload
)

// heavyRoutes are the API's routes that wait for a turn, by their path within an app.
var heavyRoutes = map[string]workKind{
	"/links":                    listWork,
	"/batches":                  listWork,
	"/installs":                 listWork,
	"/events":                   listWork,
	"/activity":                 listWork,
	"/activity.csv":             streamedDownload,
	"/results":                  reportWork,
	"/breakdown":                reportWork,
	"/links/:code/shares":       reportWork,
	"/results.csv":              tableDownload,
	"/breakdown.csv":            tableDownload,
	"/batches/:key/links.csv":   tableDownload,
	"/batches/:key/results.csv": tableDownload,
	"/batches/:key/qr.zip":      streamedDownload,
	"/installs.csv":             streamedDownload,

	"/report-pages/:id/urls.csv": tableDownload,
}

// waitingPerApp is for each queue. Waiting costs little, so only a runaway program meets it.
const waitingPerApp = 500

var errTooMuchWork = problem.New(problem.RateLimited,
	"this app has %d reports, lists or downloads waiting; ask again when some have been answered", waitingPerApp).Named("queue_full")

// queues bound the heavy work of one server.
type queues struct {
	lists, reports, downloads *heavy.Queue
}

func newQueues() queues {
	return queues{
		lists:     heavy.NewQueue(heavy.Limits{Running: 8, RunningPerApp: 4, WaitingPerApp: waitingPerApp}),
		reports:   heavy.NewQueue(heavy.Limits{Running: 2, RunningPerApp: 1, WaitingPerApp: waitingPerApp}),
		downloads: heavy.NewQueue(heavy.Limits{Running: 16, RunningPerApp: 4, WaitingPerApp: waitingPerApp}),
	}
}

// HeavyWork is how many lists, reports and downloads run or wait. A download counts twice while it is being made.
func (r *Routes) HeavyWork() int {
	return r.queues.lists.Len() + r.queues.reports.Len() + r.queues.downloads.Len()
}

// takeTurn is InTurn for the request's own route, if that is a heavy one.
func (r *Routes) takeTurn(c *gin.Context) {
	route := strings.TrimPrefix(c.FullPath(), "/v1/apps/:app")
	if c.Request.Method != http.MethodGet || heavyRoutes[route] == 0 {
		return
	}
	if err := r.InTurn(c, route); err != nil {
		Fail(c, err)
	}
}

// InTurn runs the rest of a request's handlers when it is the turn of the app in its path. It treats them as the
// API's route with a given path within an app, such as "/results". If it returns an error it has not run them.
func (r *Routes) InTurn(c *gin.Context, route string) error {
	c.Request = c.Request.WithContext(heavy.Mark(c.Request.Context()))
	writer := response.NewUnhurried(c.Writer)
	defer writer.Finish()
	c.Writer = writer
	if r.config.Capacity.Level() == capacity.Full {
		// The newest clicks are then missing from every figure.
		c.Writer.Header().Add(WarningHeader, string(capacity.Full))
	}
	switch heavyRoutes[route] {
	case listWork:
		return untilFirstWrite(c, r.queues.lists, writer)
	case reportWork:
		return untilFirstWrite(c, r.queues.reports, writer)
	case tableDownload:
		writer.BeforeWrite = downloadRecorder(c, route)
		return r.download(c, r.makeThenSend)
	case streamedDownload:
		writer.BeforeWrite = downloadRecorder(c, route)
		return r.download(c, stream)
	}
	return fmt.Errorf("%s is not a heavy route", route)
}

func wait(c *gin.Context, queue *heavy.Queue) (done func(), _ error) {
	done, err := queue.Wait(c.Request.Context(), c.Param("app"))
	if errors.Is(err, heavy.ErrTooMany) {
		return nil, errTooMuchWork
	}
	return done, err
}

// untilFirstWrite ends the turn when the answer is ready, so that a client who reads slowly holds up nobody.
func untilFirstWrite(c *gin.Context, queue *heavy.Queue, writer *response.Unhurried) error {
	done, err := wait(c, queue)
	if err != nil {
		return err
	}
	defer done()
	writer.BeforeWrite = done
	c.Next()
	return nil
}

func (r *Routes) download(c *gin.Context, send func(*gin.Context) error) error {
	done, err := wait(c, r.queues.downloads)
	if err != nil {
		return err
	}
	defer done()
	return send(c)
}

func stream(c *gin.Context) error {
	c.Next()
	return nil
}

// makeThenSend needs a report's turn only while it makes the file.
func (r *Routes) makeThenSend(c *gin.Context) error {
	done, err := wait(c, r.queues.reports)
	if err != nil {
		return err
	}
	defer done()
	client := c.Writer
	buffer := response.NewBuffer(client)
	c.Writer = buffer
	defer func() { c.Writer = client }()
	c.Next()
	done()
	if err := buffer.Send(); err != nil {
		response.Abort(c, err)
	}
	return nil
}
