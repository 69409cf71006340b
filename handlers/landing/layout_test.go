package landing_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"

	fp "github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/testenv"
)

func TestAShortWindowAndAFailedPictureSpoilNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	code := s.AddLink("shop", object{"title": "春季新品，全场五折，会员再享九折", "description": strings.Repeat("限时三天。", 12), "image_url": s.URL + "/v1/icons/shop/none.png"})
	tab := newTab(testenv.Chromium(t), t, userAgent(fp.WeChat, fp.Android))
	tab.open(s.URL + "/" + code)
	tab.await(`!document.querySelector(".cover").checkVisibility()`)

	call(tab, emulation.SetDeviceMetricsOverride, emulation.SetDeviceMetricsOverrideParams{Width: 740, Height: 340, DeviceScaleFactor: 1, Mobile: true})
	edges := evaluate[[]float64](tab, `["article", "#phone"].flatMap(s => { const r = document.querySelector(s).getBoundingClientRect(); return [r.top, r.bottom] })`)
	button := evaluate[float64](tab, `document.querySelector(".button.main").getBoundingClientRect().bottom`)
	if edges[0] < 0 || edges[1] > edges[2] || button > 340 {
		t.Errorf("the text and the buttons span %v, and the main one ends at %v", edges, button)
	}
}

func TestADeadLinkPromisesTheAppOnlyWhereItHasAButton(t *testing.T) {
	t.Parallel()
	s := newSite(t, object{"web_url": nil, "ios": nil, "harmony": nil, "android": object{"package": "com.example.shop", "stores": []string{"xiaomi"}}})
	code := s.AddLink("shop", object{"disabled": true})
	for agent, want := range map[string]bool{windows: false, userAgent(fp.Chrome, fp.Android): true} {
		page := string(s.As(agent).Get("/" + code).Want(http.StatusGone).Body)
		if promised := strings.Contains(page, "look around in the app"); promised != want {
			t.Errorf("%s is promised the app: %t", agent, promised)
		}
	}
}
