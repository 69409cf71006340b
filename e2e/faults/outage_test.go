//go:build faults

package faults

import (
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

// cacheAge is the promised age of a cached link while the store is up.
const cacheAge = 5 * time.Second

// medianTime lets a promised deadline be checked on a machine that stalls now and then.
func medianTime(request func()) time.Duration {
	var times []time.Duration
	for range 3 {
		started := time.Now()
		request()
		times = append(times, time.Since(started))
	}
	slices.Sort(times)
	return times[1]
}

func TestRedisOutageUnderLoad(t *testing.T) {
	for name, fault := range map[string]struct {
		begin, end func(*testing.T, *testenv.Redis)
	}{
		"killed": {func(_ *testing.T, r *testenv.Redis) { r.Kill() }, func(t *testing.T, r *testenv.Redis) { r.Restart(t) }},
		"frozen": {func(_ *testing.T, r *testenv.Redis) { r.Signal(syscall.SIGSTOP) }, func(_ *testing.T, r *testenv.Redis) { r.Signal(syscall.SIGCONT) }},
	} {
		t.Run(name, func(t *testing.T) {
			redis, metrics := startKillableRedis(t), testenv.FreeAddress(t)
			s := shop(t, "--redis="+redis.URL(), "--metrics-listen="+metrics)
			people := startCrowd(t, s)

			fault.begin(t, redis)
			time.Sleep(cacheAge)
			people.await(t, 50)
			token := s.Token(pixel, visitor(1).invitation())
			page := medianTime(func() { s.As(pixel.UserAgent).Get("/spring").Want(http.StatusOK) })
			refusal := medianTime(func() {
				answer := s.Post("/v1/first-launch", testserver.Launch("shop", pixel)).Want(http.StatusServiceUnavailable)
				if answer.Header.Get("Retry-After") == "" {
					t.Error("503 without Retry-After")
				}
			})
			if page > 150*time.Millisecond || refusal > time.Second {
				t.Errorf("a cached page took %v and a refusal %v: something waits for Redis", page, refusal)
			}
			opened := "shop://?dl=" + visitor(2).at(s).Click(pixel, visitor(2).invitation())
			s.Post("/v1/opens", object{"app": "shop", "install_id": "an-installed-phone", "url": opened}).Want(http.StatusOK).Has(visitor(2).arrived())
			s.Get("/healthz").Want(http.StatusOK)
			s.Get("/readyz").Want(http.StatusServiceUnavailable)
			s.Get("/.well-known/assetlinks.json").Want(http.StatusOK)
			s.Get("/never-cached").Want(http.StatusServiceUnavailable)
			if metric(t, metrics, "deferlink_click_queue_depth") < 50 {
				t.Error("the clicks are not waiting in the queue")
			}

			fault.end(t, redis)
			launch(t, s.Client, object{"referrer": "dl=" + token}).Has(visitor(1).arrived())
			launch(t, visitor(2).at(s)).Has(object{"reason": "already_claimed"})
			people.wantAllFound(t, s)
			if refused := people.refused.Load(); refused > 0 {
				t.Errorf("%d visitors were refused", refused)
			}
			wantClicksCounted(t, s, len(people.acknowledged)+1)
			s.Get("/readyz").Want(http.StatusOK)
		})
	}
}

func TestTheClickQueueIsBounded(t *testing.T) {
	const capacity, beacons, senders = 50_000, 50_400, 8
	redis, metrics := startKillableRedis(t), testenv.FreeAddress(t)
	s := shop(t, "--redis="+redis.URL(), "--metrics-listen="+metrics)
	beacon := `{"token": "` + s.Token(pixel, "spring") + `"}`
	redis.Kill()

	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: senders}}
	var refused atomic.Int64
	var sending sync.WaitGroup
	for range senders {
		sending.Go(func() {
			for range beacons / senders {
				answer, err := client.Post(s.URL+"/v1/clicks", "text/plain", strings.NewReader(beacon))
				if err != nil {
					t.Error(err)
					return
				}
				_ = answer.Body.Close()
				if answer.StatusCode == http.StatusServiceUnavailable {
					refused.Add(1)
				}
			}
		})
	}
	sending.Wait()
	depth, dropped := metric(t, metrics, "deferlink_click_queue_depth"), metric(t, metrics, "deferlink_clicks_dropped_total")
	if depth != capacity || dropped != beacons-capacity || refused.Load() != beacons-capacity {
		t.Errorf("%v wait, %v are counted as dropped and %d were refused", depth, dropped, refused.Load())
	}
	redis.Restart(t)
	testenv.Eventually(t, "the queue is empty", func() bool { return metric(t, metrics, "deferlink_click_queue_depth") == 0 })
	wantClicksCounted(t, s, 1)
}

func TestSentinelFailover(t *testing.T) {
	master := testenv.StartRedis(t, "--repl-diskless-sync-delay", "0")
	replica := testenv.StartRedis(t, "--replicaof", "127.0.0.1", master.Port())
	testenv.Eventually(t, "the replica follows", func() bool { return master.Says("state=online", "info", "replication") })
	sentinel := testenv.StartSentinel(t, "main", master)
	testenv.Eventually(t, "the Sentinel knows the replica", func() bool { return sentinel.Says("master-link-status ok", "sentinel", "replicas", "main") })

	s := shop(t, "--redis="+sentinel.URL()+"?master_name=main")
	token, install := visitor(1).at(s).Click(pixel, visitor(1).invitation()), object{"install_id": "before-the-failover"}
	launch(t, s.Client, install, object{"referrer": "dl=" + token}).Has(visitor(1).arrived())
	// What has not reached the replica is lost with the master, so wait for it.
	testenv.Must(t, master.Do("set", "last-write", "done").Err())
	testenv.Eventually(t, "the replica has it all", func() bool { return replica.Says("done", "get", "last-write") })

	master.Kill()
	people := startCrowd(t, s)
	launch(t, s.Client, install).Has(visitor(1).arrived())
	launch(t, s.Client, object{"referrer": "dl=" + token}).Has(object{"reason": "already_claimed"})
	people.wantAllFound(t, s)
}

func TestAnEditReachesEveryServerOfACluster(t *testing.T) {
	flag := "--redis=" + testenv.StartCluster(t)[0].URL()
	editor, other := shop(t, flag), testserver.StartBinary(t, flag)
	doomed := editor.AddLink("shop")
	other.Get("/" + doomed).Want(http.StatusOK)
	visitor(1).at(other).Click(pixel, visitor(1).invitation())
	launch(t, visitor(1).at(editor)).Has(visitor(1).arrived())

	editor.Admin().Do(http.MethodPatch, "/v1/apps/shop/links/spring", object{"path": "edited"}).Want(http.StatusOK)
	editor.Admin().Do(http.MethodDelete, "/v1/apps/shop/links/"+doomed, nil).Want(http.StatusNoContent)
	editor.PutApp("shop", object{"scheme": "renamed"})
	time.Sleep(cacheAge)
	other.Get("/" + doomed).Want(http.StatusNotFound)
	other.Post("/v1/opens", object{"app": "shop", "install_id": "an-installed-phone", "url": other.URL + "/spring"}).
		Has(object{"destination.url": "renamed://edited?color=red"})
}
