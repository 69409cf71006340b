package landing_test

import (
	"context"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	fp "github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

func wantText(t *testing.T, response *testserver.Response, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		if !strings.Contains(string(response.Body), piece) {
			t.Errorf("%q is not in %s", piece, response.Body)
		}
	}
}

func TestALinkIsFoundHoweverItArrives(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	code := s.AddLink("shop")
	for _, path := range []string{
		code, strings.ToUpper(code), code + "。", code + ",回T退订", code + ".", code + ")", code + "/", code + "%20now",
		code + "?from=singlemessage&isappinstalled=0", code + "?inviter=%ff", "a/shop/" + code,
	} {
		page := s.As(userAgent(fp.UC, fp.Android)).Get("/" + path).Want(http.StatusOK)
		if plan := planIn(t, page); plan.Open.URL != "shop://item/42?color=red&dl="+plan.Token {
			t.Errorf("/%s opens %s", path, plan.Open.URL)
		}
	}
	s.Do(http.MethodHead, "/"+code, nil).Want(http.StatusOK)
}

func TestThePageIsOneSmallUncachedResponse(t *testing.T) {
	t.Parallel()
	s := newSite(t, weChatAccount)
	for _, agent := range []string{userAgent(fp.Chrome, fp.Android), userAgent(fp.WeChat, fp.Android), macSafari} {
		for accepted, encoding := range map[string]string{"br, gzip;q=0.8": "gzip", "gzip;q=0": "", "identity": ""} {
			page := s.As(agent).With("Accept-Encoding", accepted).Get("/spring?inviter=7").Want(http.StatusOK)
			// The manual promises 14 KB with gzip, which every browser asks for.
			limit := map[string]int{"gzip": 14 << 10, "": 15 << 10}[encoding]
			if len(page.Body) > limit || page.Header.Get("Content-Encoding") != encoding || page.Header.Get("Cache-Control") != "no-store, no-transform" {
				t.Errorf("%s: %d bytes with %v", accepted, len(page.Body), page.Header)
			}
			_, scripts, _ := strings.Cut(page.Header.Get("Content-Security-Policy"), "script-src ")
			if !strings.HasPrefix(scripts, "'sha256-") || strings.Contains(scripts, "unsafe") {
				t.Errorf("scripts may come from %s", scripts)
			}
		}
	}
	if token, ticket := s.weChat.Calls(); token+ticket != 0 {
		t.Error("a page called WeChat")
	}
}

func TestAPageViewIsNoClick(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.As(testserver.Pixel().UserAgent).Get("/spring").Want(http.StatusOK)
	s.FirstLaunch("shop", testserver.Pixel()).Has(object{"matched": false, "reason": "no_candidate"})
}

func TestPreviewersGetTagsAndNoToken(t *testing.T) {
	t.Parallel()
	s := newSite(t, object{"icon_url": "https://cdn.example/icon.png"})
	bot := s.As("facebookexternalhit/1.1")
	page := bot.Get("/spring?inviter=7").Want(http.StatusOK)
	wantText(t, page, `"og:title" content="Spring &lt;sale&gt;"`, `"og:description" content="Half price"`,
		`"og:image" content="https://cdn.example/icon.png"`, `"og:url" content="`+s.URL+`/spring?inviter=7"`)
	if body := string(page.Body); strings.Contains(body, "<script") || strings.Contains(body, "dl=") {
		t.Errorf("a previewer got %s", body)
	}
	bot.Get("/v1/plans/spring").Want(http.StatusOK).Has(object{"environment": "bot", "token": nil, "open.via": "none"})
	if s.As("curl/8.5.0").Get("/v1/plans/spring").Text("token") == "" {
		t.Error("curl got no token")
	}
}

func TestLinksThatLeadNowhere(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	phone := s.As(userAgent(fp.UC, fp.Android))
	wantText(t, phone.Get("/nothing").Want(http.StatusNotFound), "doesn’t exist")
	wantText(t, phone.With("Accept-Language", "zh-CN").Get("/nothing").Want(http.StatusNotFound), "链接不存在")
	phone.Get("/v1/plans/nothing").Want(http.StatusNotFound).Has(object{"code": "not_found"})

	s.AddLink("shop", object{"code": "off", "title": "Secret", "disabled": true})
	s.AddLink("shop", object{"code": "old", "title": "Secret", "expires_at": time.Now().Add(time.Hour)})
	s.ahead.Store(int64(2 * time.Hour))
	for _, code := range []string{"off", "old"} {
		page := phone.Get("/" + code).Want(http.StatusGone)
		wantText(t, page, "has expired", `href="shop://"`, `href="https://play.google.com/store/apps/details?id=com.example.shop"`)
		if body := string(page.Body); planIn(t, page).Token != "" || strings.Contains(body, "Secret") || strings.Contains(body, "item/42") {
			t.Errorf("/%s gives away its link: %s", code, body)
		}
		wantText(t, s.As(windows).Get("/"+code).Want(http.StatusGone), "https://apps.apple.com/app/id123456789", "https://play.google.com/")
		phone.Get("/v1/plans/" + code).Want(http.StatusGone).Has(object{"code": "link_expired"})
	}
}

func TestAStoreThatIsDownGivesAPageThatRetries(t *testing.T) {
	t.Parallel()
	data := testserver.SQLite(t)
	s := testserver.Start(t, data)
	testenv.Must(t, data.Close())
	page := s.Get("/spring").Want(http.StatusServiceUnavailable)
	wantText(t, page, "right back", `http-equiv="refresh"`)
	if page.Header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
}

func TestOnlyAHopKeepsItsToken(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.AddLink("shop", object{"code": "autumn"})
	safari := s.As(userAgent(fp.Safari, fp.IOS))
	first := planIn(t, safari.Get("/spring?inviter=7"))
	hop := strings.TrimPrefix(first.Open.URL, s.launchURL)
	if plan := planIn(t, safari.Get(hop)); plan.Token != first.Token || !plan.Install.Now || plan.ShareURL != first.ShareURL {
		t.Errorf("the hop got %+v", plan)
	}

	wantNewClick := func(who string, page *testserver.Response, wantURL string) {
		t.Helper()
		if plan := planIn(t, page); plan.Token == first.Token || plan.ShareURL != s.URL+wantURL {
			t.Errorf("%s got %+v", who, plan)
		}
	}
	wantNewClick("another browser", s.As(userAgent(fp.WeChat, fp.IOS)).Get(hop), "/spring?inviter=7")
	wantNewClick("a pasted clipboard", safari.Get("/spring?dl="+first.Token), "/spring?inviter=7")
	wantNewClick("another link", safari.Get(strings.Replace(hop, "spring", "autumn", 1)), "/autumn")
	wantNewClick("a cut token", safari.Get(strings.Replace(hop, first.Token, first.Token[:30], 1)), "/spring")
	s.ahead.Store(int64(time.Hour))
	wantNewClick("a visit an hour later", safari.Get(hop), "/spring?inviter=7")
}

func TestTheLaunchHostNeverLinksToItself(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	page := s.As(userAgent(fp.Safari, fp.IOS)).With("Host", strings.TrimPrefix(s.launchURL, "http://")).Get("/spring")
	if open := planIn(t, page).Open; !strings.HasPrefix(open.URL, s.URL+"/a/shop/spring?dl=") {
		t.Errorf("%+v", open)
	}
}

func TestChromeIsAskedForTheModelWhenItDecidesTheStore(t *testing.T) {
	t.Parallel()
	android := object{"android": object{"package": "com.example.shop", "stores": []string{"play", "xiaomi"}}}
	s := newSite(t, android)
	chrome := s.As(userAgent(fp.Chrome, fp.Android))
	if asked := chrome.Get("/spring").Header.Get("Accept-CH"); asked != "Sec-CH-UA-Model" {
		t.Errorf("asked for %q", asked)
	}
	chrome.With("Sec-CH-UA-Model", `"23127PN0CC"`).Get("/v1/plans/spring").Has(object{"install.store": "xiaomi"})
	s.PutApp("shop", android, object{"matching": object{"fingerprint": false}})
	if asked := chrome.Get("/spring").Header.Get("Accept-CH"); asked != "" {
		t.Errorf("with fingerprinting off, asked for %q", asked)
	}
}

func TestOnlyListedOriginsMayRead(t *testing.T) {
	t.Parallel()
	const listed = "https://m.shop.example"
	s := newSite(t, weChatAccount, object{"origins": []string{listed}})
	s.PutApp("game", object{"origins": []string{"https://game.example"}})
	for _, path := range []string{"/v1/plans/spring", "/v1/wechat/signature?app=shop&url=" + url.QueryEscape(listed+"/p")} {
		for origin, want := range map[string]string{listed: listed, "https://game.example": "", "null": ""} {
			if got := s.With("Origin", origin).Get(path).Want(http.StatusOK).Header.Get("Access-Control-Allow-Origin"); got != want {
				t.Errorf("%s from %s allows %q", path, origin, got)
			}
		}
	}
	s.Get("/v1/wechat/signature?app=shop&url=https://game.example/").Want(http.StatusForbidden)
	s.Get("/v1/wechat/signature?app=game&url=https://game.example/").Want(http.StatusNotFound)
}

func TestTheSDKIsCacheable(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	script := s.With("Accept-Encoding", "gzip").Get("/sdk.js").Want(http.StatusOK)
	if len(script.Body) > 5000 {
		t.Errorf("%d bytes", len(script.Body))
	}
	s.With("If-None-Match", script.Header.Get("ETag")).Get("/sdk.js").Want(http.StatusNotModified)
	wantText(t, s.Get("/sdk.d.ts").Want(http.StatusOK), "function attach(")
}

func TestARulesFileChangesThePlan(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "rules.yaml")
	testenv.Must(t, os.WriteFile(path, []byte("rules: [{environment: uc, os: android, open: scheme}]"), 0o600))
	s := testserver.Start(t, testserver.SQLite(t), func(config *server.Config) { config.RulesFile = path })
	s.PutApp("shop")
	s.As(userAgent(fp.UC, fp.Android)).Get("/v1/plans/" + s.AddLink("shop")).Has(object{"open.via": "scheme"})

	config := server.Config{RulesFile: path + ".missing", Log: slog.New(slog.DiscardHandler)}
	if _, err := server.New(context.Background(), config, testserver.SQLite(t)); err == nil || !strings.Contains(err.Error(), config.RulesFile) {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestOnlyAnAppsWeChatDomainFileIsServed(t *testing.T) {
	t.Parallel()
	s := newSite(t, object{"wechat": object{"app_id": "wx1", "secret": "s", "domain_file": " MP_verify_Ab12.txt"}})
	if body := s.Get("/MP_verify_Ab12.txt").Want(http.StatusOK).Body; string(body) != "Ab12" {
		t.Errorf("the file holds %q", body)
	}
	s.Get("/MP_verify_Cd34.txt").Want(http.StatusNotFound)
}
