package console

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/testenv"
)

func TestParametersAsPeopleTypeThem(t *testing.T) {
	t.Parallel()
	two := map[string]string{"color": "red", "size": "9"}
	for typed, want := range map[string]map[string]string{
		"color=red\nsize=9": two, "color=red&size=9": two, "?color=red&amp;size=9": two, "color=red, size=9": two,
		"color＝red；size＝9": two, "color=red size=9": two, "color = red\n\n&size=9": two, "color=red＆size=9": two,
		"q=%E7%BA%A2&size=9":                         {"q": "红", "size": "9"},
		"off=50%25":                                  {"off": "50%25"},
		"brand=Dolce & Gabbana, Milan":               {"brand": "Dolce & Gabbana, Milan"},
		"sign=eA==":                                  {"sign": "eA=="},
		"size=9&to=https://x.example/?a=1&b=%2F":     {"size": "9", "to": "https://x.example/?a=1&b=%2F"},
		"to=pages/item?id=1&from=sms":                {"to": "pages/item?id=1&from=sms"},
		"to=https://x.example/?a=1，size=9":           {"size": "9", "to": "https://x.example/?a=1"},
		`filter="color=red&size=9"` + "\n" + `t="x"`: {"filter": "color=red&size=9", "t": `"x"`},
		"color=red&color=blue":                       nil,
		"color:red":                                  nil,
		"shop://item?color=red":                      nil,
	} {
		if got, err := readParams(typed); !maps.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q gives %q, %v; want %q", typed, got, err, want)
		}
	}
}

func TestTheFormGivesBackTheParametersThatItShows(t *testing.T) {
	t.Parallel()
	pieces := rapid.SliceOf(rapid.SampledFrom([]string{"a", "b=", "&", ",", " ", `"`, "%20", "https://", "/", "?", "＝", "，"}))
	values := rapid.Map(pieces, func(drawn []string) string { return strings.TrimSpace(strings.Join(drawn, "")) })
	testenv.Property(t, func(t *rapid.T) {
		params := rapid.MapOf(rapid.SampledFrom([]string{"x", "y", "名"}), values).Draw(t, "params")
		if got, err := readParams(paramLines(params)); err != nil || !maps.Equal(got, params) {
			t.Fatalf("%q is read as %q, %v", paramLines(params), got, err)
		}
	})
}

func TestListsAsPeopleTypeThem(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		input, typed string
		want         []string
	}{
		{"open_params", "inviter channel", []string{"inviter", "channel"}},
		{"open_params", "inviter=7", []string{"inviter"}},
		{"open_params", "inviter = 7，channel＝sms", []string{"inviter", "channel"}},
		{"open_params", "https://go.example/spring?inviter=7&channel=sms", []string{"inviter", "channel"}},
		{"report_params", "{id}\u3000shop", []string{"id", "shop"}},
		{"open_params", "first name, inviter", []string{"first name", "inviter"}},
		{"hosts", "a.example b.example", []string{"a.example", "b.example"}},
		{"android.cert_fingerprints", "SHA256: AB CD", []string{"SHA256: AB CD"}},
	} {
		if got := readList(c.input, c.typed, []string{"first name"}); !slices.Equal(got, c.want) {
			t.Errorf("%s %q gives %q, want %q", c.input, c.typed, got, c.want)
		}
	}
}
