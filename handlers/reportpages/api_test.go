package reportpages_test

import (
	"bytes"
	"encoding/csv"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

type object = testserver.Object

const (
	shop  = "/v1/apps/shop"
	pages = shop + "/report-pages"
)

var pixel = testserver.Pixel()

// startShop serves an app that reports by inviter, and has the link /invite.
func startShop(t *testing.T, data store.Store, configure ...func(*server.Config)) *testserver.Server {
	s := testserver.Start(t, data, configure...)
	s.PutApp("shop", object{"report_params": []string{"inviter"}, "timezone": "Asia/Shanghai"})
	s.AddLink("shop", object{"code": "invite", "campaign": object{"name": "spring", "source": "WeChat"}})
	return s
}

// addPage returns the API's path of a new page.
func addPage(s *testserver.Server, by string, figures ...string) string {
	return pages + "/" + s.Admin().Post(pages, object{"name": "Promoters", "by": by, "figures": figures}).Want(http.StatusCreated).Text("id")
}

// pathFor returns the path of a value's URL.
func pathFor(s *testserver.Server, page, value string) string {
	return strings.TrimPrefix(s.Admin().Get(page+"/url?value="+url.QueryEscape(value)).Want(http.StatusOK).Text("url"), s.URL)
}

var totalPattern = regexp.MustCompile(`data-figure="([^"]+)">([^<]+)<`)

// totals are a page's, as "clicks=2 installs=1".
func totals(page *testserver.Response) string {
	var figures []string
	for _, found := range totalPattern.FindAllStringSubmatch(string(page.Body), -1) {
		figures = append(figures, found[1]+"="+found[2])
	}
	return strings.Join(figures, " ")
}

func wantTotals(t *testing.T, page *testserver.Response, want string) {
	t.Helper()
	if got := totals(page.Want(http.StatusOK)); got != want {
		t.Errorf("the page has %q, want %q", got, want)
	}
}

func wantText(t *testing.T, answer *testserver.Response, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !bytes.Contains(answer.Body, []byte(text)) {
			t.Errorf("%q is not in %s", text, answer.Body)
		}
	}
}

func TestAPageFromCreationToDeletion(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := startShop(t, data)
		api := s.Admin()
		api.Get(pages).Has(object{"report_pages": []any{}})
		made := api.Post(pages, object{"name": " 推广员 ", "by": "param.inviter"}).Want(http.StatusCreated)
		made.Has(object{"name": "推广员", "figures": []string{"clicks", "installs"}, "expires_at": nil, "secret": nil})
		page := pages + "/" + made.Text("id")
		other := addPage(s, "Source", "Installs", "revenue.rmb", "events.Sign up", "installs")
		api.Get(other).Has(object{"by": "source", "figures": []string{"installs", "revenue.CNY", "events.Sign up"}, "secret": nil})
		api.Get(pages).Has(object{"report_pages.1.id": made.Text("id"), "report_pages.1.secret": nil})

		reader := s.Key(api.Post(shop+"/keys", object{"name": "Agency", "read_only": true}).Text("key"))
		reader.Get(page + "/url?value=P1").Want(http.StatusOK)
		reader.Post(pages, object{"name": "x", "by": "link"}).Want(http.StatusForbidden)
		reader.Do(http.MethodDelete, page, nil).Want(http.StatusForbidden)

		path := pathFor(s, page, "P1")
		second := testserver.Start(t, data)
		s.Get(path).Want(http.StatusOK)
		second.Get(path).Want(http.StatusOK)
		second.Get(pathFor(s, addPage(s, "link"), "invite")).Want(http.StatusOK)
		api.Do(http.MethodDelete, page, nil).Want(http.StatusNoContent)
		wantText(t, s.Get(path).Want(http.StatusNotFound), "has been deleted")
		testenv.Eventually(t, "the other server ends the page", func() bool { return second.Get(path).Status == http.StatusNotFound })
		for _, route := range []string{"", "/url?value=P1", "/urls.csv"} {
			api.Get(page + route).Want(http.StatusNotFound)
		}
		api.Do(http.MethodDelete, page, nil).Want(http.StatusNotFound)

		left := pathFor(s, other, "sms")
		s.Get(left).Want(http.StatusOK)
		api.Do(http.MethodDelete, shop, nil)
		s.PutApp("shop")
		s.Get(left).Want(http.StatusNotFound)
	})
}

func TestBadInputIsRefusedByName(t *testing.T) {
	t.Parallel()
	s := startShop(t, testserver.SQLite(t))
	for _, bad := range []struct {
		field string
		value any
		says  string
	}{
		{"name", " ", "required"},
		{"name", strings.Repeat("名", 101), "limit is 100"},
		{"by", "os", "param.NAME"},
		{"by", "param.shop", "report_params"},
		{"figures", []string{"clicks", "sales"}, "sales"},
		{"figures", []string{"revenue.yuan"}, "revenue.yuan"},
		{"figures", []string{"events."}, "events."},
		{"figures", []string{"verified_clicks"}, "verified_clicks"},
		{"figures", []string{}, "1 to 20"},
		{"figures", slices.Repeat([]string{"clicks"}, 21), "1 to 20"},
		{"expires_at", "2001-01-01T00:00:00Z", "future"},
	} {
		body := object{"name": "Promoters", "by": "link", bad.field: bad.value}
		wantText(t, s.Admin().Post(pages, body).Want(http.StatusBadRequest).Has(object{"field": bad.field}), bad.says)
	}
	page := addPage(s, "param.inviter")
	for _, value := range []string{"", "%20", "%FF", strings.Repeat("x", 101)} {
		s.Admin().Get(page + "/url?value=" + value).Want(http.StatusBadRequest).Has(object{"field": "value"})
	}
	s.Admin().Get(page + "/urls.csv?format=pdf").Want(http.StatusBadRequest)
	s.Admin().Get(page + "/urls.csv?batch=none").Want(http.StatusNotFound)
	s.Admin().Get(addPage(s, "link") + "/url?value=missing").Want(http.StatusNotFound)
	for range 48 {
		addPage(s, "link")
	}
	s.Admin().Post(pages, object{"name": "One more", "by": "link"}).Want(http.StatusConflict)
}

func TestTheFileHasValuesWithAndWithoutTraffic(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := startShop(t, data)
		list := "ref,code,params.inviter\nAnn,ann,P1\nBo,bo,=1+1\nCy,cy,\nDi,di,P4\nEd,ed,P4\n"
		batch := s.Admin().Post(shop+"/batches?format=json&map.ref=ref&path=sale&source=wechat&name=Spring", list).Want(http.StatusCreated).Text("id")
		s.Click(pixel, "invite?inviter=p1")
		s.Click(pixel, "ann")
		for _, file := range []struct{ by, query, want string }{
			{"param.inviter", "", "P1,Ann,/ann '=1+1,Bo,/bo P4,, p1,,"},
			{"param.inviter", "?batch=" + batch, "P1,Ann,/ann '=1+1,Bo,/bo ,Cy,/cy P4,Di,/di P4,Ed,/ed"},
			{"source", "", "wechat,,"},
			{"link", "", "ann,Ann,/ann bo,Bo,/bo cy,Cy,/cy di,Di,/di ed,Ed,/ed invite,,/invite " + batch + ",,"},
			{"batch", "", batch + ",Spring,"},
		} {
			page := addPage(s, file.by)
			body := s.Admin().Get(page + "/urls.csv" + file.query).Want(http.StatusOK).Body
			rows, err := csv.NewReader(bytes.NewReader(body)).ReadAll()
			testenv.Must(t, err)
			var got []string
			for _, row := range rows[1:] {
				value := strings.TrimSpace(row[0])
				got = append(got, value+","+row[2]+","+strings.TrimPrefix(row[3], s.URL))
				if value == "" && row[1] != "" || value != "" && row[1] != s.URL+pathFor(s, page, strings.TrimPrefix(value, "'")) {
					t.Errorf("%q has the URL %q", value, row[1])
				}
			}
			if strings.Join(got, " ") != file.want {
				t.Errorf("the file by %s%s has %q, want %q", file.by, file.query, got, file.want)
			}
		}
		wantText(t, s.Admin().Get(addPage(s, "campaign")+"/urls.csv?batch="+batch).Want(http.StatusBadRequest), "use a report page by link")
	})
}
