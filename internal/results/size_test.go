package results_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// BenchmarkSize reports the bytes that results keep for good in each store. Run it with -benchtime 1x.
func BenchmarkSize(b *testing.B) {
	app, start := &link.App{ID: "shop", Timezone: "UTC"}, time.Date(2028, 3, 1, 12, 0, 0, 0, time.UTC)
	credit := func(day int) results.Credit {
		at := start.AddDate(0, 0, day)
		return results.Credit{
			Moment: results.MomentOf(app, at), At: at, OS: "android", Environment: "wechat", Code: "k3x9m2qa", LinkBirth: "m5x1k2p9",
			Campaign: link.Campaign{Source: "wechat", Medium: "social", Name: "spring-sale"},
		}
	}
	for _, c := range []struct {
		name  string
		units int
		count func(r *results.Results, i int) []store.Addition
	}{
		// Each of 200 links has six figures in four browsers, on each of 30 days.
		{"link-day", 200 * 30, func(_ *results.Results, i int) (additions []store.Addition) {
			c := credit(i / 200)
			c.Code += strconv.Itoa(i % 200)
			for _, c.Environment = range []string{"wechat", "chrome", "douyin", "qq"} {
				for _, metric := range []results.Metric{
					results.Clicks, results.Opens, results.StoreTaps, results.ExactInstalls, results.EventsNamed("purchase", true), results.RevenueIn("CNY", true),
				} {
					additions = append(additions, c.Additions(app, metric, 1)...)
				}
			}
			return additions
		}},
		{"inviter-figure-day", 100_000, func(_ *results.Results, i int) []store.Addition {
			c := credit(i % 30)
			c.Params[0] = results.Row{By: results.ByParam("inviter"), Key: strconv.Itoa(10_000_000 + i)}
			return c.Additions(app, results.Clicks, 1)
		}},
		{"recipient-figure", 100_000, func(_ *results.Results, i int) []store.Addition {
			c := credit(0)
			c.Batch, c.BatchRow = "b7k2m9qx", i
			return c.Additions(app, results.Clicks, 1)
		}},
		// The flood uses up one day's allowances of unverified events, with the longest values there are.
		{"day-of-odd-events", 1, nil},
	} {
		for _, kind := range []string{"sqlite", "redis"} {
			b.Run(c.name+"/"+kind, func(b *testing.B) {
				data := testserver.SQLite(b)
				if kind == "redis" {
					data = testserver.Redis(b, testenv.StartRedis(b).URL())
				}
				buffer := tally.New(data)
				r := results.New(results.Config{Counts: buffer, Store: data, Now: func() time.Time { return start }})
				count, times := c.count, c.units
				if count == nil {
					times = 20_000
					count = func(r *results.Results, i int) []store.Addition { return oddEvent(r, app, credit(i%90), i) }
				}
				before := usedBytes(b, data)
				for i := range times {
					for _, a := range count(r, i) {
						if a.Keep == 0 {
							buffer.Add(a)
						}
					}
					buffer.ApplyBackPressure(b.Context())
				}
				testenv.Must(b, buffer.Flush(b.Context()))
				b.ReportMetric(float64(usedBytes(b, data)-before)/float64(c.units), "bytes/unit")
			})
		}
	}
}

func oddEvent(r *results.Results, app *link.App, c results.Credit, i int) []store.Addition {
	long := strings.Repeat("😀", 100)
	c.Campaign, c.VisitorCampaign = link.Campaign{Source: long, Medium: long, Name: long}, true
	for n := range c.Params {
		c.Params[n] = results.Row{By: results.ByParam(strconv.Itoa(n)), Key: long}
	}
	return r.Admit(app, results.UnverifiedEvents, func(omitted results.Omission) []store.Addition {
		c.Omitted = omitted
		return c.Additions(app, results.RevenueIn(strconv.Itoa(100+i/90%185), false), 100)
	})
}

func usedBytes(b *testing.B, data store.Store) int64 {
	usage, err := data.(capacity.Meter).Usage(b.Context())
	testenv.Must(b, err)
	return usage.Used
}
