package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/results/tally"
)

// buyers are the installs that events come from.
const buyers = 20_000

// attributionRows measure an app that reports by inviter.
func (b *bench) attributionRows(t *target, p *population) {
	t.admin(http.MethodPatch, "", `{"report_params": ["inviter"]}`, new(link.App))
	defer t.admin(http.MethodPatch, "", `{"report_params": null}`, new(link.App))
	b.row("Click beacon, with a reported parameter", func() run { return b.clicks(t, p) })

	const plain, reengaged = "Event: a purchase, by an invited install", "Event: the same, after it has opened another link"
	buyer := func(group string, i int) string { return fmt.Sprintf("%s-%026d", group, i%buyers) }
	purchases := func(group string) run {
		b.writeRequests(mostLaunchesPerSecond*b.seconds, func(i int) []byte {
			return post("/v1/events", "okhttp/4.12.0", p.address(i), attribution.EventReport{
				App: app, InstallID: buyer(group, i), ID: strconv.FormatUint(rand.Uint64(), 36), Name: "purchase",
				Revenue: attribution.Money{Amount: 990, Currency: "CNY"}.Reported(),
			})
		})
		before := t.totals()
		r := b.wrk(t.address)
		after := t.totals()
		wantStored("events", after.Events["purchase"]-before.Events["purchase"], r)
		if group == "again" {
			wantStored("re-engaged events", after.ReengagedEvents["purchase"]-before.ReengagedEvents["purchase"], r)
		}
		return r
	}
	if !b.rows.MatchString(plain) && !b.rows.MatchString(reengaged) {
		return
	}
	for _, group := range []string{"buyer", "again"} {
		t.sendAll(0, buyers, func(i int) []byte { return t.launchAs(buyer(group, i), "dl="+t.token(i), i, p.address(i)) })
	}
	t.sendAll(0, buyers, func(i int) []byte {
		return post("/v1/opens", "okhttp/4.12.0", p.address(i), attribution.Open{App: app, InstallID: buyer("again", i), URL: "shop://item?dl=" + t.token(i+1)})
	})
	b.row(plain, func() run { return purchases("buyer") })
	b.row(reengaged, func() run { return purchases("again") })
	if !b.rows.MatchString(plain) || !b.rows.MatchString(reengaged) {
		return
	}
	// The two kinds take turns, since the store slows as it grows.
	costs := make([]float64, b.rounds)
	for i := range costs {
		costs[i] = purchases("buyer").perSecond / purchases("again").perSecond
	}
	slices.Sort(costs)
	t.notes = append(t.notes, fmt.Sprintf("A re-engaged event over another: %.2f.", costs[len(costs)/2]))
}

// reportTimes asks the server for reports on pasts that no run could wait for, and which are therefore written to its store.
func (b *bench) reportTimes(t *target) {
	now := time.Now().UTC()
	b.reportTime(t, fmt.Sprintf("The top 100 of %d inviters over 30 days", inviters), "/breakdown?by=param.inviter&sort=installs&limit=100", func(count countFunc) {
		random := rand.New(rand.NewPCG(1, 1))
		for inviter := range inviters {
			l := &link.Link{Code: "invite", Params: map[string]string{"inviter": strconv.Itoa(inviter)}, Campaign: link.Campaign{Source: "wechat", Name: "invite"}}
			// Each inviter has clicks on three days, and each step of the funnel keeps half.
			for range 3 {
				day := now.AddDate(0, 0, -random.IntN(30))
				for _, metric := range []results.Metric{results.Clicks, results.StoreTaps, results.ExactInstalls, results.EventsNamed("register", true)} {
					count(l, metric, day)
					if random.IntN(2) == 0 {
						break
					}
				}
			}
		}
	})
	const campaigns = 500
	b.reportTime(t, fmt.Sprintf("A year's report of %d campaigns", campaigns), "/results?from="+now.AddDate(0, 0, -364).Format(time.DateOnly), func(count countFunc) {
		for i := range 365 * campaigns {
			name := strconv.Itoa(i % campaigns)
			for _, metric := range []results.Metric{results.Clicks, results.Opens, results.StoreTaps, results.ExactInstalls} {
				count(&link.Link{Code: name, Campaign: link.Campaign{Name: name}}, metric, now.AddDate(0, 0, -i/campaigns))
			}
		}
	})
}

type countFunc func(*link.Link, results.Metric, time.Time)

func (b *bench) reportTime(t *target, name, path string, past func(countFunc)) {
	if !b.rows.MatchString(name) {
		return
	}
	own := &link.App{ID: "past-" + strconv.Itoa(rand.Int())}
	t.adminOf(own.ID, http.MethodPut, "", `{"scheme": "past", "report_params": ["inviter"]}`, own)
	data := t.open()
	buffer, counted := tally.New(data), 0
	counts := results.New(results.Config{Counts: buffer, Store: data, DetailPerDay: 1 << 40, Now: time.Now})
	past(func(l *link.Link, metric results.Metric, at time.Time) {
		counts.Count(results.Event{App: own, Link: l, Metric: metric, OS: "android", Environment: "wechat", At: at})
		counted++
		if counted%10_000 == 0 {
			check(buffer.Flush(context.Background()))
		}
	})
	check(buffer.Flush(context.Background()))
	check(data.Close())

	times := make([]time.Duration, b.rounds)
	for i := range times {
		started := time.Now()
		t.adminOf(own.ID, http.MethodGet, path, "", new(struct{}))
		times[i] = time.Since(started)
	}
	slices.Sort(times)
	const atOnce = 12
	var readers sync.WaitGroup
	for range atOnce {
		readers.Go(func() { t.adminOf(own.ID, http.MethodGet, path, "", new(struct{})) })
	}
	readers.Wait()
	fmt.Printf("%s: %.2f s. Peak server memory so far, after %d at once: %d MB.\n", name, times[len(times)/2].Seconds(), atOnce, t.peakMegabytes())
}
