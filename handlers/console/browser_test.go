package console_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

// tab is a Chromium tab on a server. A script error or a breach of the page's policy fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context
	url string
}

func newTab(browser context.Context, t *testing.T, s *testserver.Server) tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(browser)
	testenv.Must(t, chromedp.Do(ctx))
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.IsException() || message.Source == "security" {
				t.Errorf("the browser says: %s", message)
			}
		}
	}()
	t.Cleanup(func() { closeTab(); <-done })
	return tab{t, ctx, s.URL}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	testenv.Must(b.t, chromedp.Do(b.ctx, steps...))
}

func (b tab) open(path string) {
	b.t.Helper()
	b.do(chromedp.Navigate(b.url + path))
}

// fill types into inputs, given as names and values. It unfolds their sections first.
func (b tab) fill(namesAndValues ...string) {
	b.t.Helper()
	for i := 0; i < len(namesAndValues); i += 2 {
		b.unfold(`[name="` + namesAndValues[i] + `"]`)
		b.do(chromedp.SendKeys(chromedp.CSS(`[name="`+namesAndValues[i]+`"]`), namesAndValues[i+1]))
	}
}

// unfold opens the folded section that something is in, if there is one.
func (b tab) unfold(selector string) {
	b.t.Helper()
	evaluate[bool](b, fmt.Sprintf(`document.querySelector(%q)?.closest("details:not([open])")?.querySelector("summary").click() ?? true`, selector))
}

// follow clicks something that loads a page.
func (b tab) follow(selector string) {
	b.t.Helper()
	_, err := chromedp.RunResponse(b.ctx, chromedp.Click(chromedp.CSS(selector)))
	testenv.Must(b.t, err)
}

func (b tab) signIn() {
	b.t.Helper()
	b.open("/console?lang=en")
	b.fill("key", testserver.AdminKey)
	b.follow("button.primary")
}

func evaluate[T any](b tab, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	testenv.Must(b.t, err)
	return value
}

// text is that of the first match, with single spaces, or "" if nothing matches.
func (b tab) text(selector string) string {
	b.t.Helper()
	return strings.Join(strings.Fields(evaluate[string](b, fmt.Sprintf(`document.querySelector(%q)?.textContent ?? ""`, selector))), " ")
}

func (b tab) wantText(selector, want string) {
	b.t.Helper()
	if got := b.text(selector); !strings.Contains(got, want) {
		b.t.Errorf("%s says %q, want %q", selector, got, want)
	}
}

func (b tab) waitFor(selector string) {
	b.t.Helper()
	testenv.Eventually(b.t, selector+" shows", func() bool {
		return evaluate[bool](b, fmt.Sprintf(`document.querySelector(%q)?.checkVisibility() ?? false`, selector))
	})
}

type object = testserver.Object
