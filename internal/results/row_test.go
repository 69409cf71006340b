package results

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
)

// Whatever is capped, omitted or dropped, looking a row up finds what scanning for it does.
func TestARowReportAgreesWithAScan(t *testing.T) {
	t.Parallel()
	r, apps := newResults(t), 0
	values := rapid.SampledFrom([]string{"p1", "P1", "p10", "张三", "Kİ", "ki", "a-very-long-source", "A-Very-Long-Source"})
	testenv.Property(t, func(t *rapid.T) {
		apps++
		ctx, app := context.Background(), &link.App{ID: fmt.Sprint("shop", apps), Timezone: "UTC"}
		day := func() time.Time { return march.AddDate(0, 0, -rapid.SampledFrom([]int{0, 1, 20, 22}).Draw(t, "day")) }
		room := rapid.SampledFrom([]int{2, 100, 100}).Draw(t, "room")
		mostOmitted := rapid.SampledFrom([]Omission{OmitNothing, OmitNothing, OmitRows}).Draw(t, "most omitted")
		for range 8 {
			value := values.Draw(t, "value")
			credit := visitorCredit(app, day(), rapid.SampledFrom([]string{"", "a", "A", value}).Draw(t, "campaign"))
			credit.Campaign.Source, credit.Params[0] = value, Row{ByParam("inviter"), value}
			// As in Count, a visit's parameters have an allowance apart from that of its campaign.
			a := adder{sets: setsOf(app), Credit: &credit, metric: Clicks, amount: 1}
			a.addOwn()
			credit.Omitted = rapid.SampledFrom([]Omission{OmitNothing, mostOmitted}).Draw(t, "omitted")
			a.addShared()
			countWithin(t, r, room, a.additions)
		}
		if rapid.Bool().Draw(t, "drop") {
			if err := r.DropDetail(ctx, app, march, day().Format(time.DateOnly)); err != nil {
				t.Fatal(err)
			}
		}
		for _, by := range []Dimension{ByParam("inviter"), BySource, ByCampaign} {
			row, period := Row{by, values.Draw(t, "asked")}, LastDays(app, march, 30)
			want, err := r.Report(ctx, Query{App: app, Row: row, Period: period, Now: march})
			if err != nil {
				t.Fatal(err)
			}
			got, err := r.RowReport(ctx, RowQuery{App: app, Row: row, Period: period, Figures: []Metric{Clicks}})
			if err != nil {
				t.Fatal(err)
			}
			differs := func(day Day) bool { return got.Days[day.Date].Clicks != day.Clicks }
			if got.Totals.Clicks != want.Totals.Clicks || slices.ContainsFunc(want.Days, differs) || !slices.Equal(got.Gaps, want.Gaps) {
				t.Fatalf("%v has %d clicks and the gaps %v, want %d and %v", row, got.Totals.Clicks, got.Gaps, want.Totals.Clicks, want.Gaps)
			}
		}
	})
}

// scanLog notes the sets that are scanned.
type scanLog struct {
	Store
	scanned *[]string
}

func (s scanLog) EachCount(ctx context.Context, sets []store.CounterSet, prefix string, visit func(int, string, int64)) error {
	for _, set := range sets {
		*s.scanned = append(*s.scanned, set.Name)
	}
	return s.Store.EachCount(ctx, sets, prefix, visit)
}

func TestARowReportScansItsDimensionOnlyAmongTooManyCampaigns(t *testing.T) {
	t.Parallel()
	r, app := newResults(t), &link.App{ID: "shop", Timezone: "UTC"}
	var scanned []string
	r.store = scanLog{r.store, &scanned}
	for _, campaigns := range []int{3, maxGuessedNames + 1} {
		for i := range campaigns {
			credit := visitorCredit(app, march, fmt.Sprint("c", i))
			credit.Campaign.Source, credit.Params[0] = fmt.Sprint("Src", campaigns), Row{ByParam("inviter"), fmt.Sprint("P", campaigns)}
			r.counts.Add(credit.Additions(app, Clicks, 1)...)
		}
		for _, row := range []Row{{ByParam("inviter"), fmt.Sprint("P", campaigns)}, {BySource, fmt.Sprint("SRC", campaigns)}} {
			scanned = nil
			report, err := r.RowReport(t.Context(), RowQuery{App: app, Row: row, Period: LastDays(app, march, 30), Figures: []Metric{Clicks}})
			testenv.Must(t, err)
			scans := slices.ContainsFunc(scanned, func(set string) bool { return strings.Contains(set, "/by/"+string(row.By)) })
			if report.Totals.Clicks != int64(campaigns) || scans != (campaigns > maxGuessedNames) {
				t.Errorf("%v has %d clicks, from scans of %q", row, report.Totals.Clicks, scanned)
			}
		}
	}
}

func TestEveryLetterIsAmongTheCasesOfItsLowerCase(t *testing.T) {
	t.Parallel()
	for letter := range rune(unicode.MaxRune) {
		if lower := unicode.ToLower(letter); lower != letter && !slices.Contains(casesOf(lower), letter) {
			t.Errorf("%q is not among the cases of %q", letter, lower)
		}
	}
}

func TestMonth(t *testing.T) {
	t.Parallel()
	app, newYear := &link.App{Timezone: "Asia/Shanghai"}, time.Date(2027, 12, 31, 17, 0, 0, 0, time.UTC)
	for back, want := range []string{"2028-01-01 2028-01-01", "2027-12-01 2027-12-31"} {
		if month := Month(app, newYear, back); month.From()+" "+month.To() != want {
			t.Errorf("%d months back is %s to %s", back, month.From(), month.To())
		}
	}
}
