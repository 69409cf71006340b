package landing

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/plan"
	"github.com/deferlink/deferlink/internal/testenv"
)

func sampleVisit() plan.Visit {
	return plan.Visit{
		App: &link.App{
			ID: "shop", Name: "Shop", Scheme: "shop", Matching: link.Matching{Fingerprint: true, Clipboard: true},
			Android: &link.Android{Package: "com.example.shop", Stores: link.AndroidStores()},
			IOS:     &link.IOS{AppStoreID: "123", TeamID: "ABCDE12345", BundleID: "com.example.shop"},
			WeChat:  &link.WeChat{AppID: "wxservice", MobileAppID: "wxmobile"},
		},
		Link:  &link.Link{App: "shop", Code: "spring", Path: "item/42", OpenParams: []string{"inviter"}},
		Hosts: link.Hosts{Public: "https://go.example", Launch: "https://open.example"},
		Token: "d1T",
	}
}

func pageOf(v plan.Visit) *Page {
	return &Page{Language: chinese, App: v.App, Link: v.Link, Plan: new(plan.DefaultRules().Plan(v))}
}

func gunzip(wire []byte) (string, error) {
	reader, err := gzip.NewReader(bytes.NewReader(wire))
	if err != nil {
		return "", err
	}
	plain, err := io.ReadAll(reader)
	return string(plain), err
}

var (
	systems      = append(plan.Systems(), fingerprint.Desktop, fingerprint.UnknownOS)
	embeddedPlan = regexp.MustCompile(`<script id="plan" type="application/json">(.*?)</script>`)
	heading      = regexp.MustCompile(`<h1 dir="auto">([^<]*)</h1>`)
)

func TestAnyTextStaysText(t *testing.T) {
	t.Parallel()
	piece := rapid.OneOf(rapid.StringN(0, 8, 32), rapid.SampledFrom([]string{"</script>", "<!--", `"><b>`, "'", `\`, "&amp;", "\u2028", "\n"}))
	text := rapid.Map(rapid.SliceOfN(piece, 1, 4), func(pieces []string) string { return "x" + strings.Join(pieces, "") })
	testenv.Property(t, func(t *rapid.T) {
		v := sampleVisit()
		v.Agent = fingerprint.Agent{
			OS:          rapid.SampledFrom(systems).Draw(t, "os"),
			Environment: rapid.SampledFrom(fingerprint.Environments()).Draw(t, "environment"),
			Mac:         rapid.Bool().Draw(t, "mac"),
		}
		v.App.Name, v.App.IconURL, v.App.WebURL = text.Draw(t, "name"), text.Draw(t, "icon"), text.Draw(t, "web")
		v.Link.Title, v.Link.Description, v.Link.Path = text.Draw(t, "title"), text.Draw(t, "description"), text.Draw(t, "path")
		v.App.Page = link.Page{Color: "#e1251b", OpenLabel: text.Draw(t, "open"), DownloadLabel: text.Draw(t, "download"), Footer: text.Draw(t, "footer")}
		v.Params = map[string]string{"inviter": text.Draw(t, "inviter")}
		page := pageOf(v)
		body := page.Render()
		defer body.Release()
		plain := string(body.Plain())

		if unzipped, err := gunzip(body.Gzip()); err != nil || unzipped != plain {
			t.Fatalf("gzip gives another page: %v", err)
		}
		if shown := heading.FindStringSubmatch(plain); shown == nil || html.UnescapeString(shown[1]) != v.Link.Title || strings.Contains(plain, "<b>") {
			t.Fatalf("text became markup: %s", plain)
		}
		if v.Agent.Environment == fingerprint.Bot {
			return
		}
		var embedded plan.Plan
		if err := json.Unmarshal([]byte(embeddedPlan.FindStringSubmatch(plain)[1]), &embedded); err != nil {
			t.Fatal(err)
		}
		for planned := page.Plan; planned != nil; planned = planned.IfTouch {
			planned.WebURL, planned.Install.Others = "", nil
		}
		if !reflect.DeepEqual(&embedded, page.Plan) {
			t.Fatalf("the page holds %+v, want %+v", embedded, *page.Plan)
		}
	})
}

func TestAStoredScriptURLReachesNoAttribute(t *testing.T) {
	t.Parallel()
	attribute := regexp.MustCompile(`(?:src|href)="([^"]*)"`)
	for address, kept := range map[string]bool{
		"javascript:alert(1)": false, "Java\tScript:alert(1)//https:": false, "data:text/html,x": false, "HTTPS://shop.example/a.png": true,
	} {
		v := sampleVisit()
		v.App.IconURL, v.Link.ImageURL = address, address
		withWebsite := *v.App
		withWebsite.WebURL = address
		_, home := RenderHome(english, &withWebsite)
		var found int
		for _, match := range attribute.FindAllStringSubmatch(string(pageOf(v).Render().Plain())+string(home.Plain()), -1) {
			if match[1] == address {
				found++
			}
		}
		if want := map[bool]int{true: 4}[kept]; found != want {
			t.Errorf("%q is in %d attributes, want %d", address, found, want)
		}
	}
}

func TestEveryPageKeepsItsPlansURLsAndPassesItsPolicy(t *testing.T) {
	t.Parallel()
	inline := regexp.MustCompile(`(?s)<(style|script)(?: data-cfasync="false")?>(.*?)</(?:style|script)>`)
	for _, environment := range fingerprint.Environments() {
		for _, os := range systems {
			v := sampleVisit()
			v.App.Page.Color = "#e1251b"
			v.App.WeChat, v.Agent = nil, fingerprint.Agent{OS: os, Environment: environment}
			page := pageOf(v)
			plain := string(page.Render().Plain())

			addresses := []string{page.Plan.Install.URL}
			if way := firstWay(page.Plan); way.Via != plan.ViaGuide {
				addresses = append(addresses, way.URL)
			}
			for _, store := range page.Plan.Install.Others {
				addresses = append(addresses, store.URL)
			}
			for _, address := range addresses {
				if address != "" && !strings.HasPrefix(address, "http") && !strings.Contains(plain, `href="`+html.EscapeString(address)+`"`) {
					t.Errorf("%s on %s: no anchor leads to %s", environment, os, address)
				}
			}

			elements := inline.FindAllStringSubmatch(plain, -1)
			if len(elements) == 0 {
				t.Errorf("%s on %s: no style", environment, os)
			}
			if environment != fingerprint.Bot && !slices.ContainsFunc(elements, func(element []string) bool { return element[1] == "script" }) {
				t.Errorf("%s on %s: no script", environment, os)
			}
			for _, element := range elements {
				sum := sha256.Sum256([]byte(element[2]))
				if !regexp.MustCompile(element[1] + "-src[^;]* 'sha256-" + regexp.QuoteMeta(base64.StdEncoding.EncodeToString(sum[:]))).MatchString(page.Policy(v.Agent)) {
					t.Errorf("%s on %s: the policy blocks the %s", environment, os, element[1])
				}
			}
		}
	}
}

func TestTheLongestLinkFitsIn14KB(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	// Random text compresses worst.
	prose := func(characters int, first rune, alphabet int) string {
		text := make([]rune, characters)
		for i := range text {
			text[i] = first + rune(random.IntN(alphabet))
		}
		return string(text)
	}
	han := func(characters int) string { return prose(characters, '一', 20000) }
	address := func() string { return "https://cdn.example/" + prose(2028, 'a', 26) }
	v := sampleVisit()
	v.App.Name, v.App.IconURL = han(100), address()
	v.App.IconPath = link.IconRoot + "shop/0123456789abcdef.png"
	v.App.Page = link.Page{Color: "#fffe01", OpenLabel: han(40), DownloadLabel: han(40), Footer: "京ICP备12345678号-1 " + han(183)}
	testenv.Must(t, v.App.Page.Normalize())
	v.From, v.Hosts.IPv6 = netip.MustParseAddr("203.0.113.9"), "https://"+strings.Repeat(prose(60, 'a', 26)+".", 4)+"example"
	v.Link.Title, v.Link.Description, v.Link.ImageURL, v.Link.WebURL = han(200), han(500), address(), address()
	v.Link.Path, v.Link.Params, v.Params = prose(1024, 'a', 26), map[string]string{"q": han(682)}, map[string]string{"inviter": han(168)}
	testenv.Must(t, v.Link.Normalize(v.App))
	v.Token = link.NewSigner(link.SigningKey{}).Sign(link.Click{App: "shop", Code: "spring", Params: v.Params})

	for name, change := range map[string]func(*link.App){
		"every store": func(*link.App) {},
		"Yingyongbao alone": func(app *link.App) {
			app.WeChat, app.Android = nil, &link.Android{Package: "com.example.shop", Stores: []string{link.StoreYingyongbao}}
		},
		"fallback URLs": func(app *link.App) {
			app.FallbackURLs = link.FallbackURLs{Android: address(), IOS: address(), Harmony: address(), Desktop: address()}
		},
	} {
		visit := v
		visit.App = new(*v.App)
		change(visit.App)
		// These repeat the app's URL most often.
		for _, environment := range []fingerprint.Environment{fingerprint.Chrome, fingerprint.WeChat, fingerprint.UC, fingerprint.DingTalk} {
			for _, os := range systems {
				visit.Agent = fingerprint.Agent{OS: os, Environment: environment, Linux: true}
				wantWholeIn14KB(t, fmt.Sprintf("%s, %s on %s", name, environment, os), visit)
			}
		}
	}
}

func wantWholeIn14KB(t *testing.T, name string, v plan.Visit) {
	const otherHeaders = 300
	page := pageOf(v)
	body := page.Render()
	plain := string(body.Plain())
	if size := len(body.Gzip()) + len(page.Policy(v.Agent)) + otherHeaders; size > 14<<10 {
		t.Errorf("%s: %d bytes", name, size)
	}
	if way := firstWay(page.Plan); way.Via != plan.ViaNone && way.Via != plan.ViaGuide && way.Via != plan.ViaAppLink && !strings.Contains(plain, v.Link.Path) {
		t.Errorf("%s: the destination was shed", name)
	}
	if !strings.Contains(plain, "京ICP备12345678号-1</a>") {
		t.Errorf("%s: the ICP number was shed", name)
	}
	if unzipped, err := gunzip(body.Gzip()); err != nil || unzipped != plain {
		t.Errorf("%s: gzip gives another page: %v", name, err)
	}
}

func TestScriptsAreSmallAndES5(t *testing.T) {
	t.Parallel()
	newer := regexp.MustCompile("=>|`|\\?\\?|\\?\\.[a-z]|\\.\\.\\.|catch\\{|\\b(let|const|class|async) |[,{]\\w+\\([\\w,]*\\)\\{")
	for name, script := range map[string]string{"sdk": SDK(), "page": bundle("prompts.js", "wechat.js", "page.js")} {
		for _, found := range newer.FindAllString(script, -1) {
			if !regexp.MustCompile(`^.(function|if|for|while|switch)\(`).MatchString(found) {
				t.Errorf("%s uses %q", name, found)
			}
		}
	}
	if size := len(newFixedPart("", SDK(), "").deflated); size > 5000 {
		t.Errorf("the SDK takes %d bytes compressed", size)
	}
}

func TestLanguageFor(t *testing.T) {
	t.Parallel()
	for header, want := range map[string]*Language{
		"": english, "zh-CN,zh;q=0.9,en;q=0.8": chinese, "en-US,zh-CN;q=0.9": english, "ZH_tw": chinese,
		"ja, zh; q=0.8, en;q=0.5": chinese, "en;q=0.2,zh": chinese, "zh;q=0": english, "zu": english,
	} {
		if got := LanguageFor(header); got != want {
			t.Errorf("%q: got %s", header, got.tag)
		}
	}
}

func TestEveryStoreIsNamedInEveryLanguage(t *testing.T) {
	t.Parallel()
	for _, language := range []*Language{english, chinese} {
		for _, store := range append(link.AndroidStores(), plan.StoreMarket, plan.StoreAppStore, plan.StoreAppGallery) {
			if language.stores[store] == "" {
				t.Errorf("%s has no name in %s", store, language.tag)
			}
		}
	}
}
