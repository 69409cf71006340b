package landing_test

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
)

//go:embed testdata/harness.js
var harness string

// tab is a Chromium tab that plays a phone's browser, with testdata/harness.js in every page.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu      sync.Mutex
	reports map[string][]string
}

func call[P, R any](tab *tab, command cdp.Command[P, R], params P) {
	tab.t.Helper()
	_, err := chromedp.Call(tab.ctx, command, params)
	testenv.Must(tab.t, err)
}

// newTab has the screen, hints, language and time zone of testserver.Pixel.
func newTab(browser context.Context, t *testing.T, userAgent string) *tab {
	ctx, closeTab := chromedp.NewContext(browser)
	tab := &tab{t: t, ctx: ctx, reports: make(map[string][]string)}
	t.Cleanup(func() {
		closeTab()
		tab.want("error")
	})
	testenv.Must(t, chromedp.Listen(ctx, tab.note))
	call(tab, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: harness})
	call(tab, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	call(tab, emulation.SetTouchEmulationEnabled, emulation.SetTouchEmulationEnabledParams{Enabled: true, MaxTouchPoints: 5})
	call(tab, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Asia/Shanghai"})
	call(tab, emulation.SetDeviceMetricsOverride, emulation.SetDeviceMetricsOverrideParams{
		Width: 412, Height: 915, ScreenWidth: 412, ScreenHeight: 915, DeviceScaleFactor: 2.625, Mobile: true,
	})
	call(tab, emulation.SetUserAgentOverride, emulation.SetUserAgentOverrideParams{
		UserAgent: userAgent, AcceptLanguage: "zh-CN",
		UserAgentMetadata: &emulation.UserAgentMetadata{Platform: "Android", PlatformVersion: "15.0.0", Model: "Pixel 8", Mobile: true},
	})
	return tab
}

func (tab *tab) note(event any) {
	var report struct{ Kind, Value string }
	switch event := event.(type) {
	case *runtime.EventConsoleAPICalled:
		var line string
		if json.Unmarshal(event.Args[0].Value, &line) != nil || json.Unmarshal([]byte(line), &report) != nil {
			return
		}
	case *page.EventFrameRequestedNavigation:
		if event.Reason != page.ClientNavigationReasonInitialFrameNavigation {
			return
		}
		report.Kind, report.Value = "navigation", "frame "+event.URL
	default:
		return
	}
	tab.mu.Lock()
	defer tab.mu.Unlock()
	tab.reports[report.Kind] = append(tab.reports[report.Kind], report.Value)
}

// take returns the reports of a kind since the last call.
func (tab *tab) take(kind string) []string {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	taken := tab.reports[kind]
	delete(tab.reports, kind)
	return taken
}

// want checks the reports of a kind since the last call, each by its start. It waits for
// as many as it wants, because Chromium can report a frame's navigation after the script has returned.
func (tab *tab) want(kind string, starts ...string) []string {
	tab.t.Helper()
	var got []string
	testenv.Eventually(tab.t, fmt.Sprintf("the page reports the %s %q", kind, starts), func() bool {
		got = append(got, tab.take(kind)...)
		return len(got) >= len(starts)
	})
	if !slices.EqualFunc(got, starts, strings.HasPrefix) {
		tab.t.Fatalf("%s: got %q, want %q", kind, got, starts)
	}
	return got
}

type beacon struct {
	Token, Event string
	Device       object
}

// beacon waits for the next beacon, and returns the last one sent.
func (tab *tab) beacon() (last beacon) {
	tab.t.Helper()
	var sent []string
	testenv.Eventually(tab.t, "a beacon is sent", func() bool { sent = tab.take("beacon"); return len(sent) > 0 })
	testenv.Must(tab.t, json.Unmarshal([]byte(sent[len(sent)-1]), &last))
	tab.run("") // Lets the script that sent it finish.
	return last
}

func (tab *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	tab.t.Helper()
	testenv.Must(tab.t, chromedp.Do(tab.ctx, steps...))
}

// open loads a page and returns the beacon that it sends.
func (tab *tab) open(url string) beacon {
	tab.t.Helper()
	tab.do(chromedp.Navigate(url))
	return tab.beacon()
}

func (tab *tab) run(script string) {
	tab.t.Helper()
	tab.do(chromedp.Evaluate[chromedp.Void](script))
}

func evaluate[T any](tab *tab, expression string) T {
	tab.t.Helper()
	value, err := chromedp.Run(tab.ctx, chromedp.Evaluate[T](expression))
	testenv.Must(tab.t, err)
	return value
}

func (tab *tab) await(condition string) {
	tab.t.Helper()
	testenv.Eventually(tab.t, condition, func() bool {
		// An error means that the page is between two documents.
		holds, err := chromedp.Run(tab.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		return err == nil && holds
	})
}

// tap is real input, so the page has a user gesture.
func (tab *tab) tap(selector string) {
	tab.t.Helper()
	at := evaluate[struct{ X, Y, Width, Height float64 }](tab, fmt.Sprintf("document.querySelector(%q).getBoundingClientRect().toJSON()", selector))
	if at.Width == 0 {
		tab.t.Fatalf("%s is not shown", selector)
	}
	tab.do(chromedp.MouseClickXY(at.X+at.Width/2, at.Y+at.Height/2))
	tab.run("")
}

func (tab *tab) wantShown(selector string, want bool) {
	tab.t.Helper()
	if shown := evaluate[bool](tab, fmt.Sprintf("document.querySelector(%q)?.checkVisibility() ?? false", selector)); shown != want {
		tab.t.Fatalf("%s: shown is %t", selector, shown)
	}
}
