package console_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

// TestTheMarketersGuides follows each guide on a practice server. `make pictures` runs it with -redraw.
func TestTheMarketersGuides(t *testing.T) {
	t.Parallel()
	for _, language := range []string{"en", "zh-CN"} {
		t.Run(language, func(t *testing.T) {
			t.Parallel()
			s := testserver.Start(t, testserver.SQLite(t), func(c *server.Config) {
				c.Demo, c.Hosts.Public = true, guideHost
			})
			chromium := testenv.Chromium(t, chromedp.Flag("accept-lang", language))
			if language == "en" {
				drawReadmePictures(newTab(chromium, t, s))
			}
			// Moving in comes last, because it changes the domain of the app's links.
			for _, guide := range []struct {
				name   string
				follow func(*reader)
			}{{"sms-campaign", followSMSGuide}, {"posters", followPostersGuide}, {"moving-in", followMovingGuide}} {
				t.Run(guide.name, func(t *testing.T) {
					r := newReader(newTab(chromium, t, s), s, guide.name, language != "en")
					r.signInToDemoShop()
					r.endStep(1)
					guide.follow(r)
					r.finish()
				})
			}
		})
	}
}

func drawReadmePictures(b tab) {
	b.do(chromedp.EmulateViewport(1360, 1135))
	b.signIn()
	b.open("/console/apps/demo-shop")
	b.draw("console.png", ".sidebar, main", 0)

	b.do(chromedp.EmulateViewport(1400, 840))
	b.open("/demo")
	b.do(chromedp.Click(chromedp.CSS(`#phone label:has([value="iPhone 16"])`)))
	b.awaitLandingPage("sneaker")
	b.installFromLandingPage(func() {})
	b.draw("demo.png", "body", 0)
}

// awaitLandingPage waits until the demo's phone has reported a click on a link.
func (b tab) awaitLandingPage(code string) {
	b.t.Helper()
	testenv.Eventually(b.t, "the phone shows /"+code, func() bool {
		log := b.text("#log")
		return strings.Contains(log, "/"+code+"?") && strings.Contains(log, "/v1/clicks")
	})
}

// installFromLandingPage takes the demo's phone through the store. It calls look at each screen.
func (b tab) installFromLandingPage(look func()) {
	b.t.Helper()
	testenv.Eventually(b.t, "the landing page is ready", func() bool {
		// Chrome first tries the app, and then loads the page again with dl_hop.
		return evaluate[bool](b, `frames[0].document.readyState == "complete" &&
			(new FormData(document.forms.choices).get("browser") != "Chrome" || frames[0].location.search.includes("dl_hop"))`)
	})
	look()
	evaluate[bool](b, `!frames[0].document.getElementById("install").click()`)
	b.waitFor("#store")
	look()
	b.do(chromedp.Click(chromedp.CSS("#install")))
	b.waitFor("#app .product")
}

// playPhone opens a link on the demo's phone and installs the app. It then returns to the console.
func (r *reader) playPhone(link, wantTitle, wantDestination string) {
	r.t.Helper()
	console := evaluate[string](r.tab, "location.href")
	r.open("/demo")
	r.awaitLandingPage("sneaker")
	evaluate[string](r.tab, `document.querySelector("[name=link]").value = ""`)
	r.fill("link", link+"\r")
	r.awaitLandingPage(link[strings.LastIndex(link, "/")+1:])
	r.installFromLandingPage(r.look)
	r.wantText("#address", wantDestination)
	if !r.seen[wantTitle] {
		r.t.Errorf("the landing page did not say %q", wantTitle)
	}
	r.do(chromedp.Navigate(console))
}

func (r *reader) signInToDemoShop() {
	r.open("/console")
	if r.text(".sidebar") != "" {
		r.follow(".sidebar footer button")
	}
	r.fill("key", testserver.AdminKey)
	r.visit("button.primary")
	r.wantText(".switcher", "Demo Shop")
}

// startBatch chooses a sample file, and fills in fields given as names and values.
func (r *reader) startBatch(sample string, namesAndValues ...string) {
	r.t.Helper()
	r.menu("batches")
	r.visit(`main a[href$="/bulk"]`)
	r.chooseList(r.sample(sample))
	r.wantText("#report .bad", "path")
	for i := 0; i < len(namesAndValues); i += 2 {
		r.fill(namesAndValues[i], r.typed(namesAndValues[i+1])+"\t")
		r.awaitCheck()
	}
	r.look()
	r.pickOption("#map-1", "ref")
	r.awaitCheck()
	r.look()
}

func (r *reader) wantGoodRows(count int) {
	r.t.Helper()
	r.wantText("#report .good", fmt.Sprintf(r.either("Every row is good. Links to make: %d.", "%d 条"), count))
}

func followSMSGuide(r *reader) {
	r.endStep(2)

	r.startBatch("recipients", "path", "item/42", "campaign.name", "spring-sale", "campaign.source", "sms", "name", r.either("Spring SMS", "春季短信"))
	r.answer(`#warning-repeated_recipient [value="skip"]`)
	r.wantGoodRows(4)
	r.endStep(3)

	r.press(`#download-columns [value="#2"]`)
	r.awaitCheck()
	r.pickOption("#format", "plain-csv")
	r.picture("sms-list", "#report, #go")
	links := r.downloadRows("#create", r.localName("recipients", "-links.csv"))
	if len(links) != 5 || len(links[0]) != 2 {
		r.t.Fatalf("the file for the SMS platform has %q", links)
	}
	r.wantRow(links[0], r.either("phone,short_url", "手机号,"))
	r.endStep(4)

	r.playPhone(links[1][1], "Demo Shop", "shop://item/42")
	r.endStep(5)

	r.menu("batches")
	r.visit("#batches tbody a")
	for _, row := range []int{1, 3, 4} {
		r.reloadUntil(fmt.Sprintf("#funnel li:nth-child(%d) strong", row), "1")
	}
	r.picture("sms-results", ".page > header, .columns")
	r.press(`details:has([href*="results.csv"]) summary`)
	r.download(`[href$="results.csv?format=xlsx"]`, "*results*.xlsx")
	r.endStep(6)

	r.pickOption("#responded", "no")
	reminder := r.downloadRows("#send button", "*not-responded*.csv")
	if fmt.Sprint(reminder[1:]) != fmt.Sprint(links[2:]) {
		r.t.Errorf("the reminder goes to %q, want %q", reminder[1:], links[2:])
	}
	r.endStep(7)

	r.menu("breakdown")
	r.visit(`#dimensions [href*="by=campaign"]`)
	r.visit(`.breakdown th a[href*="campaign=win-back"]`)
	r.wantText("#returning", "CNY")
	r.widen()
	r.picture("sms-customers", "#events, #returning")
	r.endStep(8)
}

func followPostersGuide(r *reader) {
	r.menu("settings")
	r.press("#reporting summary")
	r.replace("report_params", "inviter\n"+r.typed("promoter"))
	r.visit("#app-form .actions button")
	r.endStep(2)
	r.endStep(3)

	r.startBatch("posters", "path", "item/42", "campaign.source", "poster", "name", r.either("Spring posters", "春季海报"))
	r.wantGoodRows(4)
	r.picture("posters-list", "#report .good, #preview")
	r.download("#create", "posters*.xlsx")
	r.endStep(4)

	r.visit("#batch")
	r.press("details:has(#qr-codes) summary")
	scanned := scanQRCode(r.t, r.download("#qr-codes", "*.zip"), r.typed(r.either("Shop 1 door.png", "一号店门口.png")))
	r.endStep(5)

	r.menu("report-pages")
	r.replace("name", r.typed(r.either("Spring promoters", "春季推广员")))
	r.pickOption(`[name="by"]`, "param.promoter")
	r.press(`[value="verified_events.register"]`)
	r.visit("#new-report-page .primary")
	r.pickOption("#batch", r.server.Admin().Get("/v1/apps/demo-shop/batches").Text("batches.0.id"))
	pages := r.downloadRows("#all-urls button", "*urls.csv")
	r.wantRow(pages[0], r.either("value,url,ref,short_url", "取值,报表页网址,客户标识,短链接"))
	if len(pages) != 5 || pages[1][1] != pages[2][1] || pages[1][3] != scanned {
		r.t.Fatalf("the first poster has %s, and the pages are %q", scanned, pages)
	}
	r.endStep(6)

	r.playPhone(scanned, "Demo Shop", "shop://item/42?promoter=P001")
	r.do(chromedp.EmulateViewport(390, 800))
	for _, visit := range []struct {
		row  int
		want string
	}{{3, "0"}, {4, "0"}, {1, "1"}} {
		r.open(strings.TrimPrefix(pages[visit.row][1], guideHost))
		r.reloadUntil(`[data-figure="clicks"]`, visit.want)
		r.reloadUntil(`[data-figure="installs"]`, visit.want)
	}
	r.picture("posters-page", "main > :first-child, #totals, tbody tr:nth-child(-n+2)")
	r.endStep(7)

	r.widen()
	r.open("/console/apps/demo-shop")
	r.menu("breakdown")
	r.visit(`#dimensions [href*="by=param.promoter"]`)
	r.wantText(`tr:has(a[href*="P001"]) [data-figure="installs"]`, "1")
	r.visit(`#figures [href*="figures=verified"]`)
	table := fmt.Sprint(r.downloadRows(`[href*="breakdown.csv"]`, "*param*.csv"))
	if !strings.Contains(table, "[P001 ") || strings.Contains(table, "P002") {
		r.t.Errorf("the figures to pay on are %s", table)
	}
	for _, column := range []string{r.either("verified_events.register", "已验证事件（register）"), r.either("installs_flagged", "可疑安装")} {
		if !strings.Contains(table, r.typed(column)) {
			r.t.Errorf("the figures to pay on have no column %s: %s", column, table)
		}
	}
	r.visit(`#dimensions [href*="by=param.inviter"]`)
	r.visit(`thead [href*="sort=installs_flagged"]`)
	const cheat = `tr.total + tr `
	r.wantText(cheat+"th", "666")
	for figure, want := range map[string]string{"installs": "12", "installs_flagged": "12", "verified_events.register": "0"} {
		if got := r.text(cheat + `[data-figure="` + figure + `"]`); got != want {
			r.t.Errorf("inviter 666 has %q for %s, want %s", got, figure, want)
		}
	}
	r.picture("posters-pay", ".page > header, .toolbar, .breakdown tbody tr:nth-child(-n+4) th")
	r.endStep(8)
}

func followMovingGuide(r *reader) {
	const oldLink = "https://links.shop.example/PKWw"
	saveDomains := func(domains string) {
		r.menu("settings")
		r.replace("hosts", domains)
		r.visit("#app-form .actions button")
		r.waitFor(".note.good")
	}
	importLinks := func() {
		r.menu("batches")
		r.visit(`main a[href$="/bulk"]`)
		r.press(`[name="import"]`)
		r.chooseList(r.sample("old-links"))
	}

	r.menu("settings")
	r.press("#fallbacks summary")
	r.replace("web_url", r.typed("https://shop.example"))
	r.press("#hosts summary")
	r.replace("hosts", r.typed("links.shop.example"))
	r.picture("moving-domain", "#hosts")
	r.visit("#app-form .actions button")
	r.endStep(2)
	r.endStep(3)

	r.widen()
	importLinks()
	r.wantGoodRows(3)
	r.picture("moving-columns", "#report .good, #preview")
	r.download("#create", "old-links*.xlsx")
	r.endStep(4)

	r.menu("links")
	r.picture("moving-links", ".links thead, .links tbody tr:nth-child(-n+3)")
	r.server.With("Host", "go.example.com").Get("/PKWw").Want(200)
	r.playPhone(r.typed(oldLink), r.either("Running shoes", "跑鞋"), "https://shop.example/item/42")
	const row = `tr:has(a[href$="/links/PKWw"]) `
	r.reloadUntil(row+"td:nth-last-child(3)", "1")
	r.reloadUntil(row+"td:last-child", "1")
	r.endStep(5)

	r.menu("setup")
	r.wantText("main", "links.shop.example")
	r.endStep(6)

	// Neither a second import nor taking the domain out and putting it back may change a link.
	importLinks()
	r.answer("#create")
	r.waitFor("#finished")
	saveDomains("")
	saveDomains("links.shop.example")
	r.menu("links")
	r.wantText(row+"a", strings.TrimPrefix(oldLink, "https://"))
	r.wantText(row+"td:last-child", "1")
	r.endStep(7)
}
