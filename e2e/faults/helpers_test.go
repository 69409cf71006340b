//go:build faults

package faults

import (
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

type object = testserver.Object

var pixel = testserver.Pixel()

// shop starts a server, and registers the app "shop" and its link "spring".
func shop(t *testing.T, args ...string) *testserver.Process {
	t.Helper()
	s := testserver.StartBinary(t, args...)
	s.PutApp("shop")
	s.AddLink("shop", object{"code": "spring"})
	return s
}

// startKillableRedis starts a Redis that loses no acknowledged write when its process is killed. With
// "appendfsync no" it writes its file before it answers. By default, a busy disk can delay that write by two seconds.
func startKillableRedis(t *testing.T) *testenv.Redis {
	t.Helper()
	return testenv.StartRedis(t, "--appendonly", "yes", "--appendfsync", "no")
}

// redisInfo returns one number from the answer to INFO.
func redisInfo(t *testing.T, redis *testenv.Redis, name string) (value int64) {
	t.Helper()
	_, figure, _ := strings.Cut(fmt.Sprint(redis.Do("info").Val()), "\n"+name+":")
	_, err := fmt.Sscan(figure, &value)
	testenv.Must(t, err)
	return value
}

// visitor is a person alone in their network, who was invited by their own number.
type visitor int

// The address goes in X-Forwarded-For only.
func (v visitor) at(s *testserver.Process) *testserver.Client {
	return s.From(fmt.Sprintf("2001:db8:%x:%x::1", v>>16, v&0xffff)).As(pixel.UserAgent)
}

func (v visitor) invitation() string { return "spring?inviter=" + strconv.Itoa(int(v)) }

func (v visitor) arrived() object { return object{"destination.params.inviter": strconv.Itoa(int(v))} }

// click reports whether the beacon was acknowledged.
func (v visitor) click(s *testserver.Process) bool {
	plan, err := v.at(s).Try(http.MethodGet, "/v1/plans/"+v.invitation(), nil)
	if err != nil || plan.Status != http.StatusOK {
		return false
	}
	answer, err := v.at(s).Try(http.MethodPost, "/v1/clicks", object{"token": plan.Text("token"), "device": pixel.Browser})
	return err == nil && answer.Status == http.StatusNoContent
}

// launch retries on 503, as the SDKs do.
func launch(t *testing.T, client *testserver.Client, changes ...object) (answer *testserver.Response) {
	t.Helper()
	body := testserver.Launch("shop", pixel, changes...)
	testenv.Eventually(t, "the first launch is answered", func() bool {
		answer = client.Post("/v1/first-launch", body)
		return answer.Status != http.StatusServiceUnavailable
	})
	return answer.Want(http.StatusOK)
}

// crowd is visitors who keep clicking.
type crowd struct {
	next, refused atomic.Int64
	stopped       atomic.Bool
	clicking      sync.WaitGroup

	mu           sync.Mutex
	acknowledged []visitor
}

const firstOfCrowd, largestCrowd = 1000, 20_000

func startCrowd(t *testing.T, s *testserver.Process) *crowd {
	c := new(crowd)
	for range 8 {
		c.clicking.Go(func() {
			for ; !c.stopped.Load() && c.next.Load() < largestCrowd; time.Sleep(15 * time.Millisecond) {
				v := visitor(firstOfCrowd + c.next.Add(1))
				if !v.click(s) {
					c.refused.Add(1)
					continue
				}
				c.mu.Lock()
				c.acknowledged = append(c.acknowledged, v)
				c.mu.Unlock()
			}
		})
	}
	t.Cleanup(func() { c.stop() })
	c.await(t, 100)
	return c
}

// await returns after so many more visitors have tried.
func (c *crowd) await(t *testing.T, more int64) {
	t.Helper()
	goal := c.next.Load() + more
	testenv.Eventually(t, "the crowd has clicked", func() bool { return c.next.Load() >= goal })
}

func (c *crowd) stop() []visitor {
	c.stopped.Store(true)
	c.clicking.Wait()
	return c.acknowledged
}

// wantAllFound stops the crowd, and wants each acknowledged click to give its visitor their destination.
func (c *crowd) wantAllFound(t *testing.T, s *testserver.Process) {
	t.Helper()
	for _, v := range c.stop() {
		launch(t, v.at(s)).Has(v.arrived())
		if t.Failed() {
			t.FailNow()
		}
	}
}

func metric(t *testing.T, address, name string) float64 {
	t.Helper()
	scraped := testserver.NewClient(t, "http://"+address).Get("/metrics").Body
	value, err := strconv.ParseFloat(string(regexp.MustCompile(`(?m)^` + name + ` (\S+)$`).FindSubmatch(scraped)[1]), 64)
	testenv.Must(t, err)
	return value
}

func wantClicksCounted(t *testing.T, s *testserver.Process, clicks int) {
	t.Helper()
	s.Admin().Get("/v1/apps/shop/results").Want(http.StatusOK).Has(object{"totals.clicks": clicks})
}
