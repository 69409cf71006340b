package results

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
)

var march = time.Date(2028, 3, 21, 12, 0, 0, 0, time.UTC)

// countWithin counts as if each capped set had room for only so many counters.
func countWithin(t rapid.TB, r *Results, room int, additions []store.Addition) {
	for _, a := range additions {
		a.Limit = min(a.Limit, room)
		r.counts.Add(a)
	}
	if err := r.counts.Flush(context.Background()); err != nil {
		t.Fatal(err)
	}
}

func visitorCredit(app *link.App, at time.Time, campaign string) Credit {
	return Credit{
		Moment: MomentOf(app, at), OS: "ios", Environment: "safari", Code: "x",
		Campaign: link.Campaign{Source: "sms", Name: campaign}, VisitorCampaign: true,
	}
}

func TestACampaignsTotalsSurviveAFullMonth(t *testing.T) {
	t.Parallel()
	r, app := newResults(t), &link.App{ID: "shop", Timezone: "UTC"}
	for day := range 4 {
		for campaign := range 5 {
			countWithin(t, r, 12, visitorCredit(app, march.AddDate(0, 0, -day), fmt.Sprint("c", campaign)).Additions(app, Clicks, 1))
		}
	}
	countWithin(t, r, 12, visitorCredit(app, march, "c3").Additions(app, RevenueIn("CNY", true), 9900))

	q := Query{App: app, Campaign: "C3", Period: LastDays(app, march, 7), Now: march}
	report, err := r.Report(t.Context(), q)
	testenv.Must(t, err)
	want := Gaps{{InSplits, TooManyValues, "2028-03-18", "2028-03-21"}}
	if report.Totals.Clicks != 4 || report.Totals.Revenue["CNY"] != 9900 || !slices.Equal(report.Gaps, want) {
		t.Errorf("got %+v with the gaps %v", report.Totals, report.Gaps)
	}
	q.OS = "ios"
	report, err = r.Report(t.Context(), q)
	testenv.Must(t, err)
	if len(report.Gaps.In(InTotals)) != 1 {
		t.Errorf("one system's figures have the gaps %v", report.Gaps)
	}
	breakdown, err := r.Breakdown(t.Context(), BreakdownQuery{App: app, Campaign: "c3", Period: q.Period, By: BySource, Sort: Clicks})
	testenv.Must(t, err)
	rows, _, err := breakdown.Page("", 10)
	testenv.Must(t, err)
	if len(rows) != 1 || rows[0].Revenue["CNY"] != 9900 || breakdown.Totals.Clicks != 4 || len(breakdown.Gaps) != 0 {
		t.Errorf("got the rows %+v with the gaps %v", rows, breakdown.Gaps)
	}
}

// Whatever is capped, omitted or dropped, a figure is right or its answer has a gap, and none is negative or too high.
func TestAFigureIsRightOrSaidToBeIncomplete(t *testing.T) {
	t.Parallel()
	r, apps, revenue := newResults(t), 0, RevenueIn("CNY", false)
	testenv.Property(t, func(t *rapid.T) {
		apps++
		ctx, app := context.Background(), &link.App{ID: fmt.Sprint("shop", apps), Timezone: "UTC", ReportParams: []string{"inviter"}}
		day := func(label string) time.Time {
			return march.AddDate(0, 0, -rapid.SampledFrom([]int{0, 1, 20, 21, 22}).Draw(t, label))
		}
		room, period := rapid.SampledFrom([]int{1, 3, 100}).Draw(t, "room"), LastDays(app, march, rapid.SampledFrom([]int{1, 21, 22, 40}).Draw(t, "days"))
		omissions := rapid.SampledFrom([]Omission{OmitNothing, rapid.SampledFrom([]Omission{OmitNothing, OmitValues, OmitRows, OmitLink}).Draw(t, "most")})
		// want has the revenue by campaign and inviter, where "" stands for all.
		want := make(map[[2]string]int64)
		for range 6 {
			campaign, inviter := rapid.SampledFrom([]string{"a", "b"}).Draw(t, "campaign"), rapid.SampledFrom([]string{"1", "2"}).Draw(t, "inviter")
			credit := visitorCredit(app, day("day"), campaign)
			credit.VisitorCampaign, credit.Omitted = rapid.Bool().Draw(t, "visitor's"), omissions.Draw(t, "omitted")
			credit.Params[0] = Row{ByParam("inviter"), inviter}
			countWithin(t, r, room, append(credit.Additions(app, revenue, 100), credit.Additions(app, EventsNamed("buy", false), 1)...))
			if period.Holds(credit.Day) {
				for _, key := range [][2]string{{campaign, inviter}, {campaign, ""}, {"", inviter}, {"", ""}} {
					want[key] += 100
				}
			}
		}
		if rapid.Bool().Draw(t, "drop") {
			to := day("dropped").Format(time.DateOnly)
			if err := errors.Join(r.DropDetail(ctx, app, march, to), r.deleteDetail(ctx, app.Space(), detailDeletion{Root: setsOf(app).root, To: to})); err != nil {
				t.Fatal(err)
			}
		}
		check := func(key [2]string, got int64, gaps Gaps) {
			if got < 0 || got > want[key] || got != want[key] && len(gaps) == 0 {
				t.Fatalf("%q has %d, want %d; the gaps are %v", key, got, want[key], gaps)
			}
		}
		for _, campaign := range []string{"", "a"} {
			for _, row := range []Row{{}, {ByParam("inviter"), "1"}} {
				report, err := r.Report(ctx, Query{App: app, Campaign: campaign, Row: row, Period: period, Now: march})
				if err != nil {
					t.Fatal(err)
				}
				check([2]string{campaign, row.Key}, report.Totals.Of(revenue), report.Gaps.In(InTotals))
			}
			b, err := r.Breakdown(ctx, BreakdownQuery{App: app, Campaign: campaign, Period: period, By: ByParam("inviter"), Sort: Clicks})
			if err != nil {
				t.Fatal(err)
			}
			rows, _, _ := b.Page("", 10)
			got, sum := make(map[string]int64), int64(0)
			for _, row := range rows {
				got[row.Key] = row.Of(revenue)
				sum += row.Of(revenue)
			}
			check([2]string{campaign, ""}, b.Totals.Of(revenue), b.Gaps.In(InTotals))
			check([2]string{campaign, "1"}, got["1"], b.Gaps)
			if got["(none)"] != 0 || got["(other)"] < 0 || campaign == "" && sum != want[[2]string{}] {
				t.Fatalf("the rows of %q are %v, with the gaps %v", campaign, got, b.Gaps)
			}
		}
	})
}

// madeUp is a store whose sets of inviters have any number of counters, and which never looks at a context.
type madeUp struct {
	Store
	keys    int
	padding string
	// visiting is called before each of those counters.
	visiting func(i int)
}

func (m madeUp) EachCount(ctx context.Context, sets []store.CounterSet, prefix string, visit func(int, string, int64)) error {
	for set := range sets {
		if !strings.Contains(sets[set].Name, "/by/param.") {
			return m.Store.EachCount(context.WithoutCancel(ctx), sets, prefix, visit)
		}
		for i := range m.keys {
			m.visiting(i)
			visit(set, strconv.Itoa(i)+m.padding+keyEnd, 1)
		}
	}
	return nil
}

func madeUpBreakdown(ctx context.Context, t testing.TB, r *Results, data madeUp, metrics ...Metric) (*Breakdown, error) {
	app := &link.App{ID: "shop", Timezone: "UTC", ReportParams: []string{"inviter"}}
	for _, metric := range metrics {
		r.counts.Add(visitorCredit(app, march, "c").Additions(app, metric, int64(data.keys))...)
	}
	testenv.Must(t, r.counts.Flush(t.Context()))
	data.Store = r.store
	over := New(Config{Counts: tally.New(r.store.(tally.Store)), Store: data, Now: time.Now})
	return over.Breakdown(ctx, BreakdownQuery{App: app, By: ByParam("inviter"), Sort: Clicks, Period: LastDays(app, march, 1)})
}

func TestABreakdownStopsWithItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := madeUpBreakdown(ctx, t, newResults(t), madeUp{keys: 10, visiting: func(int) { cancel() }}, Clicks)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the breakdown ended with %v", err)
	}
}

func TestABreakdownsMemoryIsBounded(t *testing.T) { //nolint:paralleltest // It measures the heap.
	for name, c := range map[string]struct {
		data    madeUp
		metrics []Metric
		mostMB  uint64
		reasons []string
	}{
		"250,000 inviters":            {madeUp{keys: MaxKeys}, []Metric{Clicks}, 22, nil},
		"each with three figures":     {madeUp{keys: MaxKeys}, []Metric{Clicks, StoreTaps, ExactInstalls}, 34, nil},
		"values of the greatest size": {madeUp{keys: MaxKeys, padding: strings.Repeat("😀", 94)}, []Metric{Clicks, Opens}, 46, []string{"too_many_values"}},
	} {
		r, before := newResults(t), liveHeap()
		c.data.visiting = func(int) {}
		b, err := madeUpBreakdown(t.Context(), t, r, c.data, c.metrics...)
		testenv.Must(t, err)
		usedMB := (liveHeap() - before) >> 20
		t.Logf("%s: %d MB", name, usedMB)
		if usedMB > c.mostMB || !slices.Equal(b.Gaps.Reasons(""), c.reasons) {
			t.Errorf("%s: %d MB, with the gaps %v", name, usedMB, b.Gaps)
		}
	}
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestAListOfCampaignsThatIsCutSaysSo(t *testing.T) {
	t.Parallel()
	r, app := newResults(t), &link.App{ID: "shop", Timezone: "UTC"}
	r.counts.Add(visitorCredit(app, march, "c").Additions(app, Clicks, 1)...)
	for i := range maxCampaigns {
		r.counts.Add(store.Addition{CounterSet: setsOf(app).by("2028-03", ByCampaign, Clicks), Counter: strconv.Itoa(i) + keyEnd, Amount: 1})
	}
	report, err := r.Report(t.Context(), Query{App: app, Period: LastDays(app, march, 2), Now: march})
	testenv.Must(t, err)
	if len(report.Campaigns) != maxCampaigns || len(report.Gaps.In(InCampaigns)) != 1 {
		t.Errorf("%d campaigns, with the gaps %v", len(report.Campaigns), report.Gaps)
	}
}

func TestOnlyOneTableIsLargeAtATime(t *testing.T) {
	t.Parallel()
	read, columns := reader{largeTable: make(chan struct{}, 1)}, []column{{"2028-03", Clicks}}
	first, second := read.newTable(BySource, columns), read.newTable(BySource, columns)
	first.bytes, second.bytes = smallTableBytes, smallTableBytes
	first.add(t.Context(), cell{key: "a", amount: 1})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	second.add(ended, cell{key: "a", amount: 1})
	if second.lines != 0 {
		t.Error("the second table grew while the first was large")
	}
	first.close()
	first.close()
	second.add(t.Context(), cell{key: "a", amount: 1})
	if second.lines != 1 {
		t.Error("the second table did not grow after the first was closed")
	}
}
