package handlers_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"html"
	"maps"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/backup"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

const sharer, product = "the-install-that-shares", shopLinks + "/product"

func addTemplate(c *testserver.Client) {
	c.AddLink("shop", object{
		"code": "product", "path": "item/{id}", "params": nil, "open_params": []string{"id", "inviter", "utm_source"}, "title": "Shop",
		"web_url": "https://shop.example/p/{id}", "campaign": object{"name": "sharing"},
		"sharing": object{"enabled": true, "cards": true, "image_hosts": []string{"https://IMG.shop.example/"}},
	})
}

func startSharing(t *testing.T, data store.Store, configure ...func(*server.Config)) *testserver.Server {
	s := testserver.Start(t, data, configure...)
	s.PutApp("shop", object{"report_params": []string{"inviter"}})
	addTemplate(s.Client)
	s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": sharer, "existing_user": true})
	return s
}

func shareOf(changes ...object) object {
	body := object{
		"app": "shop", "install_id": sharer, "link": "product", "params": object{"id": "42", "inviter": "7"},
		"title": "Kettle", "image_url": "https://img.shop.example/42.jpg",
	}
	for _, change := range changes {
		maps.Copy(body, change)
	}
	return body
}

func share(c *testserver.Client, changes ...object) (code string) {
	return c.Post("/v1/shares", shareOf(changes...)).Want(http.StatusOK).Text("code")
}

func storedShares(t *testing.T, data store.Store) (count int) {
	testenv.Must(t, data.EachShare(t.Context(), "shop", func(shares []*link.Link) error {
		count += len(shares)
		return nil
	}))
	return count
}

func cardOf(c *testserver.Client, code string) string {
	return html.UnescapeString(string(c.As("Twitterbot/1.0").Get("/" + code).Want(http.StatusOK).Body))
}

func TestAShareKeepsItsParametersAndCountsToItsTemplate(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, pixel := startSharing(t, data), testserver.Pixel()
		code, other := share(s.Client), share(s.Client, object{"params": object{"id": 43, "inviter": "7"}})
		share(s.Client)

		tampered := code + "?inviter=666&inviter=667&id=1&utm_source=wechat"
		want := object{"link": "product", "share": code, "destination.url": "shop://item/42?id=42&inviter=7&utm_source=wechat", "campaign.source": "wechat"}
		s.As(pixel.UserAgent).Get("/v1/plans/" + tampered).
			Has(object{"share_url": s.URL + "/" + code + "?utm_source=wechat", "web_url": "https://shop.example/p/42?id=42&inviter=7&utm_source=wechat"})
		s.FirstLaunch("shop", pixel, object{"install_id": "the-install-of-a-friend", "referrer": "dl=" + s.Click(pixel, tampered)}).Has(want)
		s.Post("/v1/opens", object{"app": "shop", "install_id": sharer, "url": s.URL + "/" + strings.ToUpper(code) + tampered[len(code):]}).Has(want)
		time.Sleep(2 * time.Millisecond) // The list of installs is in order only to the millisecond.
		s.From("203.0.113.5").Click(pixel, other)
		s.From("203.0.113.5").FirstLaunch("shop", pixel).Has(object{"method": "fingerprint", "destination.path": "item/43"})

		api := s.Admin()
		counts := object{"rows.0.clicks": 2, "rows.0.opens": 1, "rows.0.installs": 2}
		api.Get("/v1/apps/shop/breakdown?by=link").Has(counts).Has(object{"rows.0.key": "product", "rows.0.kind": nil})
		api.Get("/v1/apps/shop/breakdown?by=param.inviter").Has(counts).Has(object{"rows.0.key": "7"})
		api.Get("/v1/apps/shop/installs?link=product").Has(object{"installs.0.share": code, "installs.1.share": other})
		api.Get(product + "/shares").Has(object{
			"made": 2, "totals": object{"shared": 3, "clicks": 2, "opens": 1, "installs": 2},
			"shares.0.code": code, "shares.0.shared": 2, "shares.0.installs": 1, "shares.0.title": "Kettle", "shares.1.params.id": "43",
		})
		api.Post("/v1/apps/shop/installs/the-install-of-a-friend/reset", nil).Want(http.StatusNoContent)
		api.Get(product + "/shares").Has(object{"totals.installs": 1, "shares.0.installs": 0})

		api.Get(shopLinks).Has(object{"links.0.code": "product", "links.1": nil})
		api.Get(shopLinks + "?q=" + s.URL + "/" + code).Has(object{"links.0.share.template": "product"})
		for _, report := range []string{"results", "installs"} {
			api.Get("/v1/apps/shop/" + report + "?link=" + code).Want(http.StatusBadRequest).Has(object{"field": "link"})
		}
	})
}

func TestEqualRequestsGiveOneShareOnTwoServersAtOnce(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		servers := []*testserver.Server{startSharing(t, data), testserver.Start(t, data)}
		for id := range 10 {
			params, codes := object{"id": fmt.Sprint(id)}, make([]string, 6)
			var requests sync.WaitGroup
			for i := range codes {
				requests.Go(func() {
					if made, err := servers[i%2].Try(http.MethodPost, "/v1/shares", shareOf(object{"params": params})); err == nil {
						codes[i] = made.Text("code")
					}
				})
			}
			requests.Wait()
			keyed := object{"link": servers[0].URL + "/Product", "params": object{"id": id}, "title": " Kettle\n", "image_url": "https://img.shop.example/42.jpg"}
			for _, code := range codes {
				servers[1].Admin().Post("/v1/apps/shop/shares", keyed).Want(http.StatusOK).Has(object{"code": code})
			}
		}
		if count := storedShares(t, data); count != 10 {
			t.Errorf("%d shares are stored", count)
		}
	})
}

func TestAShareDrawsAgainIfAnotherLinkHasItsCode(t *testing.T) {
	t.Parallel()
	s := startSharing(t, testserver.SQLite(t))
	first := share(s.Client)
	s.Admin().Do(http.MethodDelete, shopLinks+"/"+first, nil).Want(http.StatusNoContent)
	s.AddLink("shop", object{"code": first})
	if second := share(s.Client); second == first || share(s.Client) != second {
		t.Errorf("%s is taken, and the share got %s", first, second)
	}
	s.Admin().Get(shopLinks + "/" + first).Has(object{"path": "item/42", "share": nil})
}

func TestAShareFollowsItsTemplate(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, pixel := startSharing(t, data), testserver.Pixel()
		code, api := share(s.Client), s.Admin()
		token := s.Token(pixel, code)
		edit := func(patch object) { api.Do(http.MethodPatch, product, patch).Want(http.StatusOK) }
		wantCard := func(title, picture bool) {
			t.Helper()
			if card := cardOf(s.Client, code); strings.Contains(card, "Kettle") != title || strings.Contains(card, "42.jpg") != picture {
				t.Errorf("the card is %s", card)
			}
		}
		wantCard(true, true)
		edit(object{"path": "goods/{id}", "sharing": object{"image_hosts": nil}})
		wantCard(true, false)
		edit(object{"sharing": object{"cards": false}})
		wantCard(false, false)
		s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + s.Token(pixel, code)}).Has(object{"destination.path": "goods/42"})

		for _, stop := range []object{{"disabled": true}, {"expires_at": "2020-01-01T00:00:00Z"}, {"sharing": object{"enabled": false}}} {
			edit(object{"disabled": false, "expires_at": nil})
			s.Get("/" + code).Want(http.StatusOK)
			edit(stop)
			s.Get("/" + code).Want(http.StatusGone)
			if refused := s.Post("/v1/shares", shareOf(object{"title": nil, "image_url": nil})); refused.Status == http.StatusOK {
				t.Errorf("after %v, a share is made", stop)
			}
		}

		api.Do(http.MethodDelete, product, nil).Want(http.StatusNoContent)
		addTemplate(s.Client)
		s.Get("/" + code).Want(http.StatusNotFound)
		s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + token}).Has(object{"matched": false})
		successor := share(s.Client)
		testenv.Eventually(t, "only the new template's share is stored", func() bool { return storedShares(t, data) == 1 })
		s.Get("/" + successor).Want(http.StatusOK)

		api.Do(http.MethodDelete, "/v1/apps/shop", nil).Want(http.StatusNoContent)
		testenv.Eventually(t, "the app's shares are gone", func() bool { return storedShares(t, data) == 0 })
	})
}

func TestADisabledShareStaysDisabled(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := startSharing(t, data)
		code, other := share(s.Client), share(s.Client, object{"title": "Teapot"})
		api, own := s.Admin(), shopLinks+"/"+code
		s.Get("/" + code).Want(http.StatusOK)
		for _, patch := range []object{{"path": "elsewhere"}, {"share": object{"params": object{"inviter": "8"}}}} {
			api.Do(http.MethodPatch, own, patch).Want(http.StatusBadRequest)
		}
		api.Do(http.MethodPatch, own, object{"disabled": true}).Want(http.StatusOK).Has(object{"disabled": true, "title": "Kettle"})
		s.Post("/v1/shares", shareOf()).Want(http.StatusGone)
		s.Get("/" + code).Want(http.StatusGone)
		s.Get("/" + other).Want(http.StatusOK)

		var file bytes.Buffer
		testenv.Must(t, backup.Write(t.Context(), data, &file, func(string, int, int) {}))
		testserver.EachStore(t, func(t *testing.T, restored store.Store) {
			_, err := backup.Restore(t.Context(), restored, bytes.NewReader(file.Bytes()), func(string, int, int) {})
			testenv.Must(t, err)
			moved := testserver.Start(t, restored)
			moved.Get("/" + code).Want(http.StatusGone)
			if share(moved.Client, object{"title": "Teapot"}) != other || storedShares(t, restored) != 2 || !strings.Contains(cardOf(moved.Client, other), "Teapot") {
				t.Error("the shares did not come through the export")
			}
		})

		s.PutApp("news")
		api.Do(http.MethodPatch, "/v1/apps/news/links/"+code, object{"disabled": false}).Want(http.StatusNotFound)
		api.Do(http.MethodPatch, own, object{"disabled": false}).Want(http.StatusOK)
		s.Get("/" + code).Want(http.StatusOK)
	})
}

func TestAStrangerCanShareOnlyWhatTheTemplateAllows(t *testing.T) {
	t.Parallel()
	s := startSharing(t, testserver.SQLite(t))
	s.PutApp("news")
	s.AddLink("shop", object{"code": "ordinary"})
	s.AddLink("shop", object{"code": "no-cards", "sharing": object{"enabled": true}})
	s.AddLink("news", object{"code": "story", "sharing": object{"enabled": true}})
	bare := object{"params": nil, "title": nil, "image_url": nil}
	for _, c := range []struct {
		change object
		status int
		field  string
	}{
		{object{"install_id": "an-install-nobody-knows"}, http.StatusNotFound, "install_id"},
		{object{"link": "story"}, http.StatusNotFound, "link"},
		{object{"link": ""}, http.StatusBadRequest, "link"},
		{object{"link": "ordinary"}, http.StatusBadRequest, "link"},
		{object{"link": share(s.Client)}, http.StatusBadRequest, "link"},
		{object{"link": "no-cards", "params": nil}, http.StatusBadRequest, "title"},
		{object{"params": object{"id": "1", "coupon": "FREE"}}, http.StatusBadRequest, "params.coupon"},
		{object{"params": object{"inviter": "7"}}, http.StatusBadRequest, "params.id"},
		{object{"params": object{"id": ".."}}, http.StatusBadRequest, "params.id"},
		{object{"params": object{"id": "1\n"}}, http.StatusBadRequest, "params.id"},
		{object{"params": object{"id": strings.Repeat("x", 511)}}, http.StatusBadRequest, "params"},
		{object{"title": strings.Repeat("长", 201)}, http.StatusBadRequest, "title"},
		{object{"description": "\u202egnp.exe"}, http.StatusBadRequest, "description"},
		{object{"image_url": "javascript:alert(1)"}, http.StatusBadRequest, "image_url"},
		{object{"image_url": "https://img.shop.example.elsewhere.example/1.jpg"}, http.StatusBadRequest, "image_url"},
		{object{"image_url": "https://img.shop.example@elsewhere.example/1.jpg"}, http.StatusBadRequest, "image_url"},
		{object{"image_url": `https://elsewhere.example\@img.shop.example/1.jpg`}, http.StatusBadRequest, "image_url"},
		{object{"image_url": "https://img.shop.example:8443/1.jpg"}, http.StatusBadRequest, "image_url"},
	} {
		s.Post("/v1/shares", shareOf(c.change)).Want(c.status).Has(object{"field": c.field})
	}
	share(s.Client, bare, object{"link": "no-cards"})

	const markup = `"><script>alert(1)</script>`
	code := share(s.Client, object{"title": markup, "params": object{"id": markup}, "path": "elsewhere", "web_url": "https://elsewhere.example"})
	if page := string(s.As(testserver.Pixel().UserAgent).Get("/" + code).Want(http.StatusOK).Body); strings.Contains(page, "<script>") || strings.Contains(page, "elsewhere") {
		t.Errorf("the page is %s", page)
	}
	made := s.Admin().Post(shopLinks, object{"path": "a", "share": object{"template": "product"}}).Want(http.StatusCreated)
	s.Admin().Get(made.Header.Get("Location")).Has(object{"share": nil, "path": "a"})
}

func TestNewSharesAreLimitedForEachInstallAddressAndApp(t *testing.T) {
	t.Parallel()
	const perInstall, perAddress, perApp = 500, 5000, 5100
	s := startSharing(t, testserver.Redis(t, testenv.StartRedis(t).URL()), func(c *server.Config) { c.SharesPerDay, c.RateLimit = perApp, 0 })
	var first object
	// flood has a new install share until it is refused. A budget refills by one or two meanwhile.
	flood := func(address string) (made int, refusal string) {
		install := rand.Text()
		s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": install})
		for ; made < 2*perInstall; made++ {
			request := shareOf(object{"install_id": install, "params": object{"id": rand.Text()}})
			if first == nil {
				first = request
			}
			if answer := s.From(address).Post("/v1/shares", request); answer.Status != http.StatusOK {
				return made, answer.Want(http.StatusTooManyRequests).Text("detail")
			}
		}
		return made, ""
	}
	total := 0
	for _, limit := range []struct {
		address, of string
		shares      int
	}{{"203.0.113.1", "install", perInstall}, {"203.0.113.1", "address", perAddress}, {"203.0.113.2", "app", perApp}} {
		for refusal := ""; !strings.HasSuffix(refusal, limit.of) && total < 2*perApp; {
			var made int
			made, refusal = flood(limit.address)
			total += made
		}
		if total < limit.shares || total > limit.shares+limit.shares/100 {
			t.Fatalf("the %s was stopped after %d shares", limit.of, total)
		}
	}
	s.From("203.0.113.1").Post("/v1/shares", first).Want(http.StatusOK)
	s.Admin().Post("/v1/apps/shop/shares", object{"link": "product", "params": object{"id": "1"}}).Want(http.StatusOK)
}

// countedEdits counts the writes to links that exist.
type countedEdits struct {
	store.Store
	edits atomic.Int64
}

func (c *countedEdits) EditLink(ctx context.Context, code string, edit func(*link.Link) (*link.Link, error)) error {
	c.edits.Add(1)
	return c.Store.EditLink(ctx, code, edit)
}

func TestAShareLastsAYearFromItsLastUse(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		const day = 24 * time.Hour
		var ahead atomic.Int64
		now := func() time.Time { return time.Now().Add(time.Duration(ahead.Load())) }
		counted := &countedEdits{Store: data}
		s, pixel := startSharing(t, counted, func(c *server.Config) { c.Now = now }), testserver.Pixel()
		code := share(s.Client)
		hasAYearLeft := func() bool {
			end, err := time.Parse(time.RFC3339, s.Admin().Get(shopLinks+"/"+code).Text("share.kept_until"))
			testenv.Must(t, err)
			return end.Sub(now()) > 366*day && end.Sub(now()) < 374*day
		}
		uses := []func(){
			func() { s.Click(pixel, code) },
			func() { s.Post("/v1/opens", object{"app": "shop", "install_id": sharer, "url": s.URL + "/" + code}) },
			func() { share(s.Client) },
		}
		for round, use := range uses {
			ahead.Add(int64(300 * day))
			cardOf(s.Client, code)
			if hasAYearLeft() {
				t.Fatal("a previewer has renewed the share")
			}
			use()
			testenv.Eventually(t, "the share is renewed", hasAYearLeft)
			ahead.Add(int64(day))
			for _, again := range uses {
				again()
			}
			if edits := counted.edits.Load(); edits != int64(round+1) {
				t.Errorf("%d renewals took %d writes", round+1, edits)
			}
		}
	})
}

func TestAFarmCannotHideBehindManyShares(t *testing.T) {
	t.Parallel()
	s, pixel := startSharing(t, testserver.SQLite(t)), testserver.Pixel()
	farm := s.From("203.0.113.9")
	for id := range 7 {
		code := share(s.Client, object{"params": object{"id": id, "inviter": "7"}})
		farm.FirstLaunch("shop", pixel, object{"referrer": "dl=" + farm.Click(pixel, code)})
	}
	s.Admin().Get("/v1/apps/shop/installs?flag=network_burst").Has(object{"installs.1.link": "product", "installs.2": nil})
}
