package console_test

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// simulateEdits gives the shop's activity log, and the server's, entries of several kinds.
func simulateEdits(s *testserver.Server) {
	team := s.Key(s.Admin().Post("/v1/apps/shop/keys", object{"name": "市场部"}).Text("key"))
	team.Do(http.MethodPatch, "/v1/apps/shop/links/winter", object{"path": "sale/winter", "params": object{"coupon": "W20"}}).Want(http.StatusOK)
	team.Do(http.MethodDelete, "/v1/apps/shop/links/"+s.AddLink("shop"), nil).Want(http.StatusNoContent)
	team.Get("/v1/apps/shop/installs.csv?campaign=winter-sale&user_id=u7").Want(http.StatusOK)
	s.PutApp("old")
	s.Admin().Do(http.MethodDelete, "/v1/apps/old", nil).Want(http.StatusNoContent)
}

func TestALinkIsPutBackFromTheConsole(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := testserver.Start(t, data)
		s.PutApp("shop")
		s.AddLink("shop", object{"code": "spring"})
		key := s.Admin().Post("/v1/apps/shop/keys", object{"name": "<b>Agency</b>"}).Text("key")
		s.Key(key).Do(http.MethodPatch, "/v1/apps/shop/links/spring", object{"path": "elsewhere"}).Want(http.StatusOK)

		b := newTab(testenv.Chromium(t), t, s)
		b.signIn()
		b.open(shop + "/links/spring")
		b.wantText("#activity li", "<b>Agency</b>")
		b.wantText("#activity li del", "item/42")
		b.wantText("#activity li ins", "elsewhere")
		b.confirm("#activity li button")
		b.wantText("[role=status]", "The link is put back.")
		b.wantText(".facts code", "shop://item/42")

		b.confirm(`form[action$="/delete"] button`)
		b.follow(`.sidebar a[href$="/activity"]`)
		b.wantText(".entries li", "Deleted a link")
		b.wantText(".entries li", "Admin key")
		b.confirm(".entries li button")
		s.Admin().Get("/v1/apps/shop/links/spring").Has(object{"path": "item/42"})
	})
}

func TestTheConsoleRecordsWhatTheAPIDoes(t *testing.T) {
	t.Parallel()
	const install = "0123456789abcdef"
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	s.AddLink("shop", object{"code": "spring"})
	s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": install})
	batch := s.Admin().Post("/v1/apps/shop/batches?format=json&map.ref=ref", "path,ref\na,13800138000").Text("id")
	team := signIn(t, s, s.Admin().Post("/v1/apps/shop/keys", object{"name": "Team"}).Text("key"))
	earlier := s.Admin().Get("/v1/apps/shop/activity").Text("entries.0.id")

	team.submit(shop+"/new-link", url.Values{"path": {"item/1"}}).Want(http.StatusSeeOther)
	team.submit(shop+"/new-link", url.Values{"path": {""}}).Want(http.StatusBadRequest)
	team.submit(shop+"/links/spring/disable", nil).Want(http.StatusSeeOther)
	team.submit(shop+"/links/spring/disable", nil).Want(http.StatusSeeOther)
	team.submit(shop+"/batches/"+batch+"/disable", nil).Want(http.StatusSeeOther)
	team.submit(shop+"/batches/clear-expired", nil).Want(http.StatusSeeOther)
	team.With("X-Form-Token", team.token).Post(shop+"/bulk/check", "path\na").Want(http.StatusOK)
	team.Get(shop + "/batches/" + batch + "/links.csv").Want(http.StatusOK)
	team.Get(shop + "/launches.csv").Want(http.StatusOK)
	team.Get(shop + "/results.csv").Want(http.StatusOK)
	team.submit(shop+"/batches/clear-ref", url.Values{"ref": {"13800138000"}}).Want(http.StatusSeeOther)
	team.submit(shop+"/launch/erase?id="+install, nil).Want(http.StatusSeeOther)
	if file := team.Get(shop + "/activity.csv?lang=zh-CN"); !strings.Contains(string(file.Body), "Team,修改了链接,spring,disabled,false,true") {
		t.Errorf("the Chinese download is %s", file.Body)
	}
	team.submit("/console/sign-out", nil).Want(http.StatusSeeOther)

	var log struct{ Entries []activity.Entry }
	s.Admin().Get("/v1/apps/shop/activity").Decode(&log)
	var got []string
	for _, entry := range slices.Backward(log.Entries) {
		if entry.ID < earlier {
			got = append(got, entry.Key+" "+string(entry.Action))
		}
	}
	want := []string{
		"Team link.created", "Team link.updated", "Team batch.updated", "Team batch.downloaded", "Team installs.downloaded", "Team ref.erased", "Team install.erased",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the log has %q, want %q", got, want)
	}
	s.Admin().Get("/v1/activity").Has(object{"entries": []any{}})
}
