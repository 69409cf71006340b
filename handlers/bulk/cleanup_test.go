package bulk_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// failsOnce fails the first call of one method after it is armed.
type failsOnce struct {
	store.Store
	method string
	armed  *atomic.Bool
}

func (s failsOnce) fails(method string) bool {
	return method == s.method && s.armed.CompareAndSwap(true, false)
}

func (s failsOnce) EmptySpace(ctx context.Context, app string, progress func(int)) error {
	if s.fails("EmptySpace") {
		return store.ErrUnavailable
	}
	return s.Store.EmptySpace(ctx, app, progress)
}

func (s failsOnce) CloseSpace(ctx context.Context, app string) error {
	if s.fails("CloseSpace") {
		return store.ErrUnavailable
	}
	return s.Store.CloseSpace(ctx, app)
}

func (s failsOnce) DeleteValue(ctx context.Context, name string) error {
	if strings.HasPrefix(name, "apps/") && s.fails("DeleteValue") {
		return store.ErrUnavailable
	}
	return s.Store.DeleteValue(ctx, name)
}

func TestAFailedStepLeavesNothingOfADeletedApp(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"CloseSpace", "EmptySpace", "DeleteValue"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			testserver.EachStore(t, func(t *testing.T, data store.Store) {
				faulty := failsOnce{data, method, new(atomic.Bool)}
				api := startShop(t, faulty)
				_, codes := upload(api, "", recipients(3))
				faulty.armed.Store(true)
				api.Do(http.MethodDelete, "/v1/apps/shop", nil)
				wantNothingLeft(t, data, codes)
				if faulty.armed.Load() {
					t.Error("no call failed")
				}
			})
		})
	}
}

// deleteEachKind deletes a template, a batch and an app, each once prepare has run, and waits until nothing is left of it.
func deleteEachKind(t *testing.T, api *testserver.Client, data store.Store, prepare func()) {
	template := api.AddLink("shop", object{"sharing": object{"enabled": true}})
	share := api.Post("/v1/shares", object{"app": "shop", "link": template}).Text("code")
	first, firstCodes := upload(api, "", recipients(3))
	_, secondCodes := upload(api, "", recipients(3))
	prepare()
	for _, deletion := range []struct {
		path  string
		codes []string
	}{
		{shopLinks + "/" + template, []string{template, share}},
		{batches + "/" + first, firstCodes},
		{"/v1/apps/shop", secondCodes},
	} {
		testenv.Eventually(t, deletion.path+" is deleted", func() bool {
			return api.Do(http.MethodDelete, deletion.path, nil).Status != http.StatusServiceUnavailable
		})
		testenv.Eventually(t, "the clean-up after "+deletion.path+" ends", func() bool {
			values, err := data.ValuesUnder(t.Context(), "")
			return err == nil && !strings.Contains(fmt.Sprint(values), "deletions/")
		})
		for _, code := range deletion.codes {
			if _, err := data.Link(t.Context(), code); code == "" || !errors.Is(err, store.ErrNotFound) {
				t.Errorf("after %s, reading %q gave %v", deletion.path, code, err)
			}
		}
	}
	wantNothingLeft(t, data, nil)
}

func TestCleanUpsFinishThoughEachOfTheirCommandsFailsOnce(t *testing.T) {
	t.Parallel()
	redis := testenv.StartRedis(t)
	var armed atomic.Bool
	var refused sync.Map
	address := testenv.StartRedisScreen(t, redis, func(command []string) string {
		// These words name a command and its key. What follows them may differ at each try.
		words := min(len(command), 4)
		if command[0] == "set" {
			words = 2
		}
		if !armed.Load() || command[0] == "hello" || command[0] == "client" {
			return ""
		}
		if _, before := refused.LoadOrStore(fmt.Sprint(command[:words]), true); before {
			return ""
		}
		return "ERR the test refuses this once"
	})
	s := testserver.Start(t, testserver.Redis(t, "redis://"+address), func(c *server.Config) { c.JobsInterval = 10 * time.Millisecond })
	s.PutApp("shop")
	deleteEachKind(t, s.Admin(), testserver.Redis(t, redis.URL()), func() { armed.Store(true) })
	for _, kind := range []string{"template", "batch", "app"} {
		if !strings.Contains(s.Log.String(), "cannot clean up after a deleted "+kind+" now") {
			t.Errorf("the log has no failure for the %s", kind)
		}
	}
}

func TestDeletionsFinishOnAFullRedis(t *testing.T) {
	t.Parallel()
	redis := testenv.StartRedis(t)
	data := testserver.Redis(t, redis.URL())
	api := startShop(t, data)
	deleteEachKind(t, api, data, func() {
		testenv.Must(t, redis.Do("config", "set", "maxmemory", 1).Err())
	})
}

// idleTraffic returns the bytes that Redis sends for each look that a server takes for jobs, which paces the count without a clock.
func idleTraffic(t *testing.T, redis *testenv.Redis) float64 {
	read := func(section, format string) (number float64) {
		name, _, _ := strings.Cut(format, "%")
		_, rest, _ := strings.Cut(fmt.Sprint(redis.Do("info", section).Val()), name)
		_, _ = fmt.Sscanf(name+rest, format, &number)
		return number
	}
	sent := func() float64 { return read("stats", "total_net_output_bytes:%f") }
	listings := func() float64 { return read("commandstats", "cmdstat_zrangebylex:calls=%f") }
	for wait := time.Second; ; wait *= 2 {
		firstListing, firstByte := listings(), sent()
		time.Sleep(wait)
		bytes := sent() - firstByte
		if looks := listings() - firstListing; looks >= 10 {
			return bytes / looks
		}
		if wait > time.Minute {
			t.Fatal("the server does not look for jobs")
		}
	}
}

func TestIdleTrafficDoesNotGrowWithBatches(t *testing.T) {
	t.Parallel()
	redis := testenv.StartRedis(t)
	api := startShop(t, testserver.Redis(t, redis.URL()))
	withNone := idleTraffic(t, redis)
	var uploaders sync.WaitGroup
	for range 6 {
		uploaders.Go(func() {
			for range 250 {
				if answer, err := api.Try(http.MethodPost, batches+"?format=plain-csv", "path\na"); err != nil || answer.Status != http.StatusCreated {
					t.Errorf("an upload gave %v, %v", answer, err)
					return
				}
			}
		})
	}
	uploaders.Wait()
	// The names of the batches alone are 100 KB. On a busy machine the server looks for jobs less often,
	// so its other traffic raises the bytes for each look. The test then measures again.
	testenv.Eventually(t, "an idle server reads little more with 1,500 batches", func() bool {
		withMany := idleTraffic(t, redis)
		t.Logf("it reads %.0f bytes with 1,500 batches, and %.0f with none", withMany, withNone)
		return withMany <= 2*withNone
	})
}
