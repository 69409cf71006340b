package results

import (
	"context"
	"maps"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store/sqlite"
)

func newResults(t *testing.T) *Results {
	data, err := sqlite.Open(context.Background(), t.TempDir())
	testenv.Must(t, err)
	t.Cleanup(func() { _ = data.Close() })
	return New(Config{Counts: tally.New(data), Store: data, DetailPerDay: 1 << 40, Now: time.Now})
}

func clicksByKey(t rapid.TB, r *Results, q BreakdownQuery) map[string]int64 {
	breakdown, err := r.Breakdown(context.Background(), q)
	if err != nil {
		t.Fatal(err)
	}
	clicks := make(map[string]int64)
	for cursor := ""; ; {
		rows, next, err := breakdown.Page(cursor, 2)
		for _, row := range rows {
			clicks[row.Key] += row.Clicks
		}
		cursor = next
		if err != nil || next == "" {
			return clicks
		}
	}
}

// Whichever days and whole months a period is read from, each click in it is in its row once.
func TestABreakdownHasEachClickOfItsPeriod(t *testing.T) {
	t.Parallel()
	results, apps := newResults(t), int64(0)
	testenv.Property(t, func(t *rapid.T) {
		apps++
		app := &link.App{ID: "shop", Timezone: "UTC", CreatedAt: time.Unix(apps, 0), ReportParams: []string{"inviter"}}
		day := func(label string) time.Time {
			return time.Date(2028, 1, rapid.IntRange(1, 100).Draw(t, label), 0, 0, 0, 0, time.UTC)
		}
		q := BreakdownQuery{App: app, By: ByParam("inviter"), Sort: Clicks, Campaign: rapid.SampledFrom([]string{"", "a"}).Draw(t, "only")}
		q.Period = LastDays(app, day("end"), rapid.IntRange(1, 100).Draw(t, "days"))
		want := make(map[string]int64)
		for range 15 {
			at, inviter := day("click"), rapid.SampledFrom([]string{"(none)", "1", "12", "三"}).Draw(t, "inviter")
			l := &link.Link{Code: "x", Campaign: link.Campaign{Name: rapid.SampledFrom([]string{"", "a", "b"}).Draw(t, "campaign")}}
			if inviter != "(none)" {
				l.Params = map[string]string{"inviter": inviter}
			}
			results.Count(Event{App: app, Link: l, Metric: Clicks, OS: "ios", Environment: "safari", At: at})
			if q.Period.Holds(at.Format(time.DateOnly)) && (q.Campaign == "" || q.Campaign == l.Campaign.Name) {
				want[inviter]++
			}
		}
		if got := clicksByKey(t, results, q); !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestValuesBeyondTheCapShareARow(t *testing.T) {
	t.Parallel()
	results, now := newResults(t), time.Now()
	app := &link.App{ID: "shop", Timezone: "UTC", ReportParams: []string{"inviter"}}
	for i := range 5 {
		credit := Credit{Moment: MomentOf(app, now), OS: "ios", Environment: "safari", Code: "x", Params: [link.MaxReportParams]Row{{ByParam("inviter"), strconv.Itoa(i)}}}
		for _, a := range credit.Additions(app, Clicks, 1) {
			a.Limit = min(a.Limit, 3)
			results.counts.Add(a)
		}
		testenv.Must(t, results.counts.Flush(t.Context()))
	}
	got := clicksByKey(t, results, BreakdownQuery{App: app, By: ByParam("inviter"), Sort: Clicks, Period: LastDays(app, now, 1)})
	if want := map[string]int64{"0": 1, "1": 1, "2": 1, "(other)": 2}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
