package console_test

import (
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

func TestDroppingDetailInTheConsole(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	s.Click(testserver.Pixel(), s.AddLink("shop", object{"campaign": object{"source": "sms"}}))
	today := s.Admin().Get("/v1/apps/shop/results").Text("to")

	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.open("/console/apps/shop")
	b.follow(`a[href$="/detail"]`)
	b.wantText("#drop-detail", "What goes")
	b.do(chromedp.SetValue(chromedp.CSS("#to"), today))
	b.confirm("#drop-detail button")
	b.wantText("#dropped", today)

	b.open("/console/apps/shop")
	b.wantText("#total-clicks", "1")
	b.open("/console/apps/shop/breakdown?by=source")
	b.wantText(".gap", "An admin has dropped the detail")
	b.wantText("table.breakdown", "All the rest")
	b.open("/console/apps/shop?source=sms")
	b.wantText("main", "No figures can be given")
}
