package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
)

const fewPromoters, manyPromoters, reportPageRounds = 100, 100_000, 10

// measureReportPages times uncached report pages as the promoters of a store of its own grow. Each promoter has one click.
func (b *bench) measureReportPages(kind string) {
	const name = "A report page"
	if !b.rows.MatchString(name) {
		return
	}
	t := new(target)
	defer t.stop()
	b.prepare(t, kind)
	t.admin(http.MethodPatch, "", `{"report_params": ["inviter"]}`, new(link.App))
	t.addPromoters(0, fewPromoters)
	few := t.reportPageTime(fewPromoters)
	t.addPromoters(fewPromoters, manyPromoters)
	many := t.reportPageTime(manyPromoters)
	fmt.Printf("%s on %s, uncached: %.2f ms among %d promoters, %.2f ms among %d.\n",
		name, kind, few.Seconds()*1000, fewPromoters, many.Seconds()*1000, manyPromoters)
}

func promoter(i int) string { return fmt.Sprintf("P%06d", i) }

func (t *target) addPromoters(first, end int) {
	from := &population{seed: 6}
	t.sendAll(first, end, func(i int) []byte {
		phone := t.phone(i)
		click := t.links[i%len(t.links)].NewClick(phone.App.OS, "wechat", map[string]string{"inviter": promoter(i)}, time.Now())
		return post("/v1/clicks", phone.UserAgent, from.address(i), attribution.Beacon{Token: t.signer.Sign(click), Device: phone.Browser})
	})
	wantStored("clicks", t.totals().Clicks, run{requests: end})
}

// reportPageTime is the median of pages that are read one at a time. Each round has a new definition, so nothing is in the cache.
func (t *target) reportPageTime(promoters int) time.Duration {
	var times []time.Duration
	for range reportPageRounds {
		var page struct{ ID string }
		t.admin(http.MethodPost, "/report-pages", `{"name": "Promoters", "by": "param.inviter"}`, &page)
		for i := 0; i < promoters; i += promoters / fewPromoters {
			var given struct{ URL string }
			t.admin(http.MethodGet, "/report-pages/"+page.ID+"/url?value="+promoter(i), "", &given)
			started := time.Now()
			t.readReportPage(must(url.Parse(given.URL)).Path)
			times = append(times, time.Since(started))
		}
	}
	slices.Sort(times)
	return times[len(times)/2]
}

func (t *target) readReportPage(path string) {
	response, err := http.Get("http://" + t.address + path)
	check(err)
	defer response.Body.Close()
	if page := must(io.ReadAll(response.Body)); !bytes.Contains(page, []byte(`data-figure="clicks">1<`)) {
		check(fmt.Errorf("a report page lacks its click: %s", page))
	}
}
