//go:build faults

package faults

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/attribution"
)

// firstMorning is in a script's first day, whose later days reach into the next month.
var firstMorning = time.Date(2037, time.January, 27, 9, 0, 0, 0, time.UTC)

func dateOf(day int) string { return firstMorning.AddDate(0, 0, day).Format(time.DateOnly) }

func TestCustomersFiguresEqualTheirScriptThroughKills(t *testing.T) {
	eachFleet(t, func(t *testing.T, f *fleet) {
		random := rand.New(rand.NewPCG(22, uint64(len(f.redis))))
		s := writeScript(random)
		f.restartAt(firstMorning.Add(-time.Hour))
		f.server(0).PutApp("shop", object{"reengagement_window_seconds": creditDays * 24 * 60 * 60, "matching": object{"fingerprint": false}})
		for _, source := range sources {
			f.server(0).AddLink("shop", object{"code": "by-" + source, "campaign": object{"source": source}})
		}
		for day, customers := range s.days {
			f.restartAt(firstMorning.AddDate(0, 0, day))
			var all sync.WaitGroup
			var done atomic.Int64
			for n, steps := range customers {
				all.Go(func() {
					for _, step := range steps {
						f.play(step, day+n)
						done.Add(1)
					}
				})
			}
			// The kill comes while requests are under way.
			for goal := int64(random.IntN(len(slices.Concat(customers...)) / 2)); done.Load() < goal; {
				time.Sleep(time.Millisecond)
			}
			f.killServer(random.IntN(2))
			all.Wait()
		}
		if f.unacknowledged.Load() == 0 {
			t.Error("no kill cut off a request")
		}
		f.wantScriptsFigures(s)
		f.wantScriptsFeed(s)
	})
}

func (f *fleet) play(s step, server int) {
	post := func(path string, body any, status int) {
		f.insist(request{method: http.MethodPost, path: path, body: body, server: server, roams: true}, status)
	}
	var token string
	if s.source != "" && s.source != organic {
		token = "dl=" + f.read(server, "/v1/plans/by-"+s.source).Text("token")
	}
	switch {
	case s.kind == "launch":
		f.insist(firstLaunch("shop", server, 0, s.install, token), http.StatusOK)
	case s.kind == "open":
		f.storeOpen(server, object{"app": "shop", "install_id": s.install, "url": "shop://item?" + token})
	case s.kind == "erase":
		f.remove(server, http.MethodDelete, shopURL+"/users/"+s.user)
	case s.verified:
		post(shopURL+"/events", s.event, http.StatusNoContent)
	default:
		post("/v1/events", s.event, http.StatusNoContent)
	}
}

// storeOpen returns once an open is in the store. A server whose store is slow answers an open while it
// is still in the queue, where a kill loses it and the other server does not see it.
func (f *fleet) storeOpen(server int, open object) {
	// A server stores its queued opens before it answers an event. This event has no install, so it changes no figure.
	probe := object{"app": "shop", "install_id": "an-install-that-never-launched", "id": "probe", "name": "probe"}
	for {
		asked := f.server(server)
		f.insist(request{method: http.MethodPost, path: "/v1/opens", body: open, server: server}, http.StatusOK)
		f.insist(request{method: http.MethodPost, path: "/v1/events", body: probe, server: server}, http.StatusNotFound)
		if f.server(server) == asked {
			return
		}
	}
}

// addFigures flattens the figures of a row. It leaves out clicks and opens, whose last second a kill may lose, and the flags that a script's speed earns.
func addFigures(into map[string]int64, prefix string, row any) {
	for name, value := range row.(object) {
		switch value := value.(type) {
		case object:
			addFigures(into, prefix+name+".", value)
		case float64:
			if !slices.Contains([]string{"clicks", "opens", "installs_flagged"}, name) {
				into[prefix+name] += int64(value)
			}
		}
	}
}

func (f *fleet) wantScriptsFigures(s *script) {
	period := "&from=" + dateOf(0) + "&to=" + dateOf(scriptDays-1)
	byBreakdown, byLink, ofApp := map[string]int64{}, map[string]int64{}, map[string]int64{}
	for day := range scriptDays {
		for _, row := range f.read(day, shopURL+"/breakdown?by=source&from="+dateOf(day)+"&to="+dateOf(day)).Field("rows").([]any) {
			addFigures(byBreakdown, fmt.Sprint(day, "|", row.(object)["key"], "|"), row)
		}
	}
	for n, source := range sources {
		for day, row := range f.read(n, shopURL+"/results?link=by-"+source+period).Field("days").([]any) {
			addFigures(byLink, fmt.Sprint(day, "|", source, "|"), row)
		}
	}
	for day, row := range f.read(0, shopURL+"/results?"+period).Field("days").([]any) {
		addFigures(ofApp, fmt.Sprint(day, "|"), row)
	}

	wantByLink, wantOfApp := map[string]int64{}, map[string]int64{}
	for key, amount := range s.figures {
		parts := strings.Split(key, "|")
		wantOfApp[parts[0]+"|"+parts[2]] += amount
		if parts[1] != organic {
			wantByLink[key] = amount
		}
	}
	wantEqual(f.t, "the breakdowns", byBreakdown, s.figures)
	wantEqual(f.t, "the links' results", byLink, wantByLink)
	wantEqual(f.t, "the app's results", ofApp, wantOfApp)
}

func (f *fleet) wantScriptsFeed(s *script) {
	listed := map[string]bool{}
	for page := (attribution.FoundEvents{More: true}); page.More; {
		path := shopURL + "/events?limit=200&cursor=" + url.QueryEscape(page.Next)
		page = attribution.FoundEvents{}
		f.read(1, path).Decode(&page)
		for _, e := range page.Events {
			opened := cmp.Or(e.Reengagement, &attribution.Reengagement{}).Campaign.Source
			key := fmt.Sprint(e.InstallID, " ", e.ID, " ", e.Revenue.Amount, " ", opened)
			if listed[key] {
				f.t.Errorf("the feed has %s twice", key)
			}
			listed[key] = true
		}
	}
	wantEqual(f.t, "the feed", listed, s.feed)
}

// wantEqual takes a missing key for zero.
func wantEqual[V comparable](t *testing.T, what string, got, want map[string]V) {
	t.Helper()
	all := maps.Clone(got)
	maps.Copy(all, want)
	for _, key := range slices.Sorted(maps.Keys(all)) {
		if got[key] != want[key] {
			t.Errorf("in %s, %s is %v, want %v", what, key, got[key], want[key])
		}
	}
	if len(want) < scriptCustomers {
		t.Errorf("the script gives only %d entries for %s", len(want), what)
	}
}

func TestAnOpenDuringAStallIsStillCredited(t *testing.T) {
	eachFleet(t, func(_ *testing.T, f *fleet) {
		referrer, id := f.referrers(1)[0], installID(1)
		f.insist(firstLaunch("shop", 0, 1, id, ""), http.StatusOK)
		resume := f.stallWrites()
		f.server(0).Post("/v1/opens", object{"app": "shop", "install_id": id, "url": "shop://item?" + referrer}).Want(http.StatusOK).Has(object{"matched": true})
		var purchase sync.WaitGroup
		purchase.Go(func() {
			event := object{"app": "shop", "install_id": id, "id": "1", "name": "purchase", "revenue": object{"amount": 990, "currency": "CNY"}}
			f.insist(request{method: http.MethodPost, path: "/v1/events", body: event}, http.StatusNoContent)
		})
		time.Sleep(1500 * time.Millisecond)
		resume()
		purchase.Wait()
		f.read(0, shopURL+"/results?link=spring").Has(object{"totals.reengaged_revenue.CNY": 990})
	})
}
