package demo_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/handlers/demo"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func withDemo(config *server.Config) { config.Demo = true }

func TestTheDemoExistsOnlyWhenAskedFor(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	for _, path := range []string{"/demo", "/demo/static/demo.js", "/demo/page?network=1", "/" + demo.Code} {
		s.Get(path).Want(http.StatusNotFound)
	}
	s.Post("/demo/v1/clicks?network=1", "{}").Want(http.StatusNotFound)
}

func TestARestartPointsTheSampleAtTheNewAddress(t *testing.T) {
	t.Parallel()
	data := testserver.SQLite(t)
	testenv.Must(t, testserver.Start(t, data, withDemo).Stop())
	s := testserver.Start(t, data, withDemo)
	s.Admin().Get("/v1/apps/" + demo.App + "/links/" + demo.Code).Has(testserver.Object{"image_url": s.URL + "/demo/static/cover.svg"})
}

func TestHistoryIsMadeOnceAndLabelled(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		const api = "/v1/apps/" + demo.App
		testenv.Must(t, testserver.Start(t, data, withDemo).Stop())
		s := testserver.Start(t, data, withDemo)
		var feed struct {
			Installs []struct {
				Matched bool
				Flags   []string
			}
		}
		s.Admin().Get(api + "/installs?limit=500").Decode(&feed)
		var matched, flagged int
		for _, install := range feed.Installs {
			if install.Matched {
				matched, flagged = matched+1, flagged+min(1, len(install.Flags))
			}
		}
		var breakdown struct {
			Rows []struct {
				Exact    int `json:"installs_exact"`
				Guessed  int `json:"installs_guessed"`
				Flagged  int `json:"installs_flagged"`
				Revenue  map[string]int
				Retained map[string]int
			}
		}
		s.Admin().Get(api + "/breakdown?by=source&from=" + time.Now().AddDate(0, 0, -50).Format(time.DateOnly)).Decode(&breakdown)
		if first := breakdown.Rows[0]; flagged == 0 || first.Guessed == 0 || first.Revenue["CNY"] == 0 || first.Retained["d30"] == 0 {
			t.Errorf("%d flagged, and the first row is %+v", flagged, first)
		}
		for _, row := range breakdown.Rows {
			matched, flagged = matched-row.Exact-row.Guessed, flagged-row.Flagged
		}
		if matched != 0 || flagged != 0 {
			t.Errorf("the feed has %d more matches and %d more flagged than the results", matched, flagged)
		}

		plain := testserver.Start(t, data)
		cookie, _, _ := strings.Cut(plain.Post("/console/sign-in", "key="+testserver.AdminKey).Header.Get("Set-Cookie"), ";")
		if page := plain.With("Cookie", cookie).Get("/console/apps/" + demo.App); !strings.Contains(string(page.Body), "history is simulated") {
			t.Error("the console does not label the history")
		}
	})
}

func TestThePhoneOpensOnlyTheSampleAppsLinks(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t), withDemo)
	s.PutApp("other")
	const page = "/demo/page?network=1&code="
	for _, code := range []string{s.AddLink("other"), "missing", "", "console", "..%2Fhealthz", "%25zz%20"} {
		if answer := s.Get(page + code).Want(http.StatusNotFound); !strings.Contains(string(answer.Body), "Demo Shop has no such link") {
			t.Errorf("%q gives %s", code, answer.Body)
		}
	}
	code := s.AddLink(demo.App, testserver.Object{"title": "Made by a reader"})
	if answer := s.Get(page + code).Want(http.StatusOK); !strings.Contains(string(answer.Body), "Made by a reader") {
		t.Errorf("the sample app's link gives %s", answer.Body)
	}
}

func TestThePageSpeaksChinese(t *testing.T) {
	t.Parallel()
	s, browser := testserver.Start(t, testserver.SQLite(t), withDemo), testenv.Chromium(t, chromedp.Flag("accept-lang", "zh-CN"))
	testenv.Must(t, chromedp.Do(browser, chromedp.Navigate(s.URL+"/demo")))
	testenv.Eventually(t, "the page and its log are in Chinese", func() bool {
		text, err := chromedp.Run(browser, chromedp.Evaluate[string](`document.body.textContent`))
		return err == nil && strings.Contains(text, "选择手机和浏览器") && strings.Contains(text, "页面脚本上报")
	})
}

func TestThePageOfAnEarlierJourneyCannotActInTheNext(t *testing.T) {
	t.Parallel()
	s, browser := testserver.Start(t, testserver.SQLite(t), withDemo), testenv.Chromium(t)
	holds := func(script string) bool {
		t.Helper()
		value, err := chromedp.Run(browser, chromedp.Evaluate[bool](script))
		testenv.Must(t, err)
		return value
	}
	testenv.Must(t, chromedp.Do(browser, chromedp.Navigate(s.URL+"/demo")))
	testenv.Eventually(t, "the fallback page is shown", func() bool {
		return holds(`frames[0].location.search.includes("dl_hop") && frames[0].history.state !== null`)
	})
	// The next page cannot have loaded within this one script.
	const restartAndTap = `{
		const earlier = frames[0].document.getElementById("install");
		document.getElementById("restart").click();
		earlier.click();
		document.getElementById("store").hidden && !document.getElementById("log").hasChildNodes()
	}`
	if !holds(restartAndTap) {
		t.Error("the earlier page took the new journey to the store")
	}
}

func TestEveryPhoneAndBrowserReachesItsDestination(t *testing.T) {
	t.Parallel()
	s, browser := testserver.Start(t, testserver.SQLite(t), withDemo), testenv.Chromium(t)
	run := func(script string, args ...any) {
		t.Helper()
		testenv.Must(t, chromedp.Do(browser, chromedp.Evaluate[chromedp.Void](fmt.Sprintf(script, args...))))
	}
	read := func(expression string) []string {
		t.Helper()
		texts, err := chromedp.Run(browser, chromedp.Evaluate[[]string](expression))
		testenv.Must(t, err)
		return texts
	}
	choices := func(group string) []string {
		return read(`[...document.getElementsByName("` + group + `")].map((radio) => radio.value)`)
	}
	// await returns the log once it holds a text.
	await := func(text string) (log string) {
		t.Helper()
		testenv.Eventually(t, "the log shows "+text, func() bool {
			log = read(`[document.getElementById("log").textContent]`)[0]
			return strings.Contains(log, text)
		})
		return log
	}
	wantAnswer := func(button string, pieces ...string) {
		t.Helper()
		run(`document.getElementById("log").replaceChildren(); document.getElementById(%q).click()`, button)
		log := await(`"matched"`)
		for _, piece := range pieces {
			if !strings.Contains(log, piece) {
				t.Errorf("%s is not in %s", piece, log)
			}
		}
	}
	const destination = `"url": "shop://item/42?color=red&inviter=7"`

	testenv.Must(t, chromedp.Do(browser, chromedp.Navigate(s.URL+"/demo")))
	await("/v1/clicks")
	// Chrome's automatic try has fallen back once the frame's address has a token.
	testenv.Eventually(t, "the fallback page is shown", func() bool {
		return len(read(`frames[0].location.search.includes("dl_hop") && frames[0].history.state ? ["yes"] : []`)) > 0
	})
	run(`frames[0].document.getElementById("open").click()`)
	wantAnswer("install", `"method": "referrer"`, destination)

	for _, phone := range choices("phone") {
		run(`document.querySelector('[name=phone][value=%q]').click()`, phone)
		for _, name := range choices("browser") {
			t.Log(phone, name)
			run(`document.querySelector('[name=browser][value=%q]').checked = true; document.getElementById("restart").click()`, name)
			await("/v1/clicks")
			wantAnswer("stranger", `"matched": false`)
			wantAnswer("first-launch", `"method": "fingerprint"`, destination)
		}
	}
}
