package console

import (
	"html"
	"net/url"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
)

func TestMoney(t *testing.T) {
	t.Parallel()
	for want, m := range map[string]attribution.Money{
		"1,234.56": {Amount: 123456, Currency: "CNY"}, "-0.05": {Amount: -5, Currency: "USD"}, "0.00": {Currency: "IDR"},
		"-1,200": {Amount: -1200, Currency: "JPY"}, "1.500": {Amount: 1500, Currency: "KWD"},
	} {
		if got := formatMoney(m.Amount, m.Currency); got != want {
			t.Errorf("%v is written %s, want %s", m, got, want)
		}
	}
}

func TestALaunchSaysWhatEachFlagMeansAndWhatToDo(t *testing.T) {
	t.Parallel()
	flags := attribution.Flags{attribution.NoClick, attribution.TooFast, attribution.InstalledBeforeClick, attribution.NetworkBurst, attribution.ExistingUser}
	page, err := (&Page{Language: Chinese, URL: new(url.URL), App: &link.App{ID: "shop"}, View: Launch{Install: &attribution.Install{Flags: flags}}}).Render("launch")
	testenv.Must(t, err)
	for _, flag := range flags {
		for _, names := range []map[string]string{flagNames, flagMeanings, flagAdvice} {
			if words := phrases()[names[string(flag)]]; words == "" || !strings.Contains(html.UnescapeString(string(page)), words) {
				t.Errorf("the page lacks %q for %s", words, flag)
			}
		}
	}
}
