package console_test

import (
	"net/http"
	"net/netip"
	"net/url"
	"testing"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func allowLoopbackWebhooks(c *server.Config) {
	c.WebhookAllow = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
}

func TestAReloadMakesNoSecondSecret(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := testserver.Start(t, data, allowLoopbackWebhooks)
		s.PutApp("shop")
		admin := signIn(t, s, testserver.AdminKey)
		sendTwice := func(path string, form url.Values) {
			t.Helper()
			form.Set("form_id", find(admin.Get(path), `name="form_id" value="(\w+)"`))
			if first := admin.submit(path, form); !says(first, `id="issued"`) {
				t.Fatalf("%s showed no secret: %d", path, first.Status)
			}
			again := admin.Get(admin.submit(path, form).Want(http.StatusSeeOther).Header.Get("Location"))
			if !says(again, "already sent") || says(again, `id="issued"`) {
				t.Errorf("a reload of %s shows %s", path, again.Body)
			}
		}
		key := url.Values{"name": {"Marketing"}}
		sendTwice(shop+"/keys", key)
		sendTwice(shop+"/webhooks", url.Values{"url": {"http://" + testenv.FreeAddress(t)}, "events": {"install.matched"}})
		s.Admin().Get("/v1/apps/shop/keys").Has(object{"keys.0.name": "Marketing", "keys.1": nil})
		id := s.Admin().Get("/v1/apps/shop/webhooks").Has(object{"webhooks.1": nil}).Text("webhooks.0.id")
		sendTwice(shop+"/webhooks/"+id, url.Values{})

		// A used form that is filled in anew is another request, and a refused one is refused again.
		key.Set("name", "Support")
		admin.submit(shop+"/keys", key).Want(http.StatusCreated)
		key.Set("name", "")
		for range 2 {
			admin.submit(shop+"/keys", key).Want(http.StatusBadRequest)
		}
	})
}
