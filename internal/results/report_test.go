package results

import (
	"context"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
)

// Santiago's clocks skip a midnight, and Lord Howe's move by half an hour.
func TestEveryEventIsOnItsLocalDay(t *testing.T) {
	t.Parallel()
	results, apps := newResults(t), int64(0)
	testenv.Property(t, func(t *rapid.T) {
		apps++
		zone := rapid.SampledFrom([]string{"Asia/Shanghai", "America/Santiago", "Australia/Lord_Howe"}).Draw(t, "zone")
		app := &link.App{ID: "shop", Timezone: zone, CreatedAt: time.Unix(apps, 0)}
		now := time.Date(2027, 1, rapid.IntRange(1, 365).Draw(t, "today"), 16, 0, 0, 0, time.UTC)
		days, want := rapid.IntRange(1, 70).Draw(t, "days"), make(map[string]int64)
		for _, hours := range rapid.SliceOfN(rapid.IntRange(0, 80*24), 1, 20).Draw(t, "hours ago") {
			at := now.Add(-time.Duration(hours) * time.Hour)
			results.Count(Event{App: app, Metric: Clicks, OS: "ios", Environment: "safari", At: at})
			want[at.In(app.Zone()).Format(time.DateOnly)]++
		}
		report, err := results.Report(context.Background(), Query{App: app, Period: LastDays(app, now, days)})
		if err != nil || len(report.Days) != days || report.To != now.In(app.Zone()).Format(time.DateOnly) {
			t.Fatalf("%+v, %v", report, err)
		}
		var total int64
		for _, day := range report.Days {
			total += day.Clicks
			if day.Clicks != want[day.Date] {
				t.Fatalf("%s has %d clicks, want %d", day.Date, day.Clicks, want[day.Date])
			}
		}
		if report.Totals.Clicks != total {
			t.Fatalf("the total is %d, and the days add up to %d", report.Totals.Clicks, total)
		}
	})
}

func TestDrops(t *testing.T) {
	t.Parallel()
	app := &link.App{Timezone: "UTC"}
	today := LastDays(app, time.Date(2027, 2, 1, 0, 0, 0, 0, time.UTC), 1)
	// Each browser has its earlier clicks and opens, then its recent ones.
	for name, c := range map[string]struct {
		uc, chrome [4]int64
		want       *Drop
	}{
		"broken":                  {[4]int64{1000, 400, 100, 2}, [4]int64{1000, 400, 100, 40}, &Drop{0.4, 0.02}},
		"broken and alone":        {[4]int64{1000, 400, 100, 2}, [4]int64{}, &Drop{0.4, 0.02}},
		"broken during a blast":   {[4]int64{1000, 400, 5000, 0}, [4]int64{1000, 400, 5000, 200}, &Drop{0.4, 0}},
		"a blast to new people":   {[4]int64{1000, 400, 5000, 200}, [4]int64{1000, 400, 5000, 200}, nil},
		"a little lower":          {[4]int64{1000, 400, 1000, 300}, [4]int64{1000, 400, 100, 40}, nil},
		"too few clicks":          {[4]int64{1000, 900, 20, 0}, [4]int64{1000, 400, 100, 40}, nil},
		"too few opens to expect": {[4]int64{1000, 20, 100, 0}, [4]int64{1000, 400, 100, 40}, nil},
	} {
		var counters []counter
		for label, n := range map[string][4]int64{"android uc": c.uc, "android chrome": c.chrome} {
			counters = append(counters,
				counter{0, "2027-01-10", label, Clicks, n[0]}, counter{0, "2027-01-10", label, Opens, n[1]},
				counter{0, "2027-02-01", label, Clicks, n[2]}, counter{0, "2027-01-30", label, Opens, n[3]})
		}
		report, err := Query{App: app, Period: today, Environment: "uc"}.sum(t.Context(), counters)
		if err != nil {
			t.Fatal(err)
		}
		got := report.Environments[0].Drop
		if (got == nil) != (c.want == nil) || got != nil && *got != *c.want {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}
