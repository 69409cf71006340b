package activity_test

import (
	"bytes"
	"image"
	"image/png"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// walk calls operations of the OpenAPI document by their ids, and checks what each adds to the log.
type walk struct {
	t *testing.T
	s *testserver.Server
	// left has the method and path of each operation that must still be called.
	left map[string][2]string
}

// newWalk lists every operation that takes a key and either is no GET or gives a file.
func newWalk(t *testing.T, s *testserver.Server) *walk {
	var document openapi3.T
	s.Get("/openapi.json").Decode(&document)
	w := &walk{t, s, make(map[string][2]string)}
	for route, item := range document.Paths.Map() {
		for method, operation := range item.Operations() {
			isFile := slices.Contains([]string{".csv", ".zip"}, path.Ext(route))
			if operation.Security != nil && len(*operation.Security) > 0 && (method != http.MethodGet || isFile) {
				w.left[operation.OperationID] = [2]string{method, route}
			}
		}
	}
	return w
}

// call fills the path's parameters after the app's from args, and takes one more as the query. An empty action wants no entry.
func (w *walk) call(operationID string, want activity.Action, body any, args ...string) *testserver.Response {
	w.t.Helper()
	operation, listed := w.left[operationID]
	if !listed {
		w.t.Fatalf("%s is not an operation that is left", operationID)
	}
	delete(w.left, operationID)
	segments := strings.Split(strings.Replace(operation[1], "{app}", "shop", 1), "/")
	for i, segment := range segments {
		if strings.HasPrefix(segment, "{") {
			segments[i], args = args[0], args[1:]
		}
	}

	before := w.entries()
	answer := w.s.Admin().Do(operation[0], strings.Join(segments, "/")+strings.Join(args, ""), body)
	if answer.Status >= http.StatusBadRequest {
		w.t.Fatalf("%s answered %s", operationID, answer.Body)
	}
	var got activity.Action
	for id, entry := range w.entries() {
		if _, isOld := before[id]; !isOld {
			got += entry.Action
		}
	}
	if got != want {
		w.t.Errorf("%s recorded %q, want %q", operationID, got, want)
	}
	return answer
}

// entries are those of the shop, if it exists, and of the server.
func (w *walk) entries() map[string]activity.Entry {
	byID := make(map[string]activity.Entry)
	for _, route := range []string{logPath, "/v1/activity"} {
		var page struct{ Entries []activity.Entry }
		w.s.Admin().Get(route + "?limit=500").Decode(&page)
		for _, entry := range page.Entries {
			byID[entry.ID] = entry
		}
	}
	return byID
}

func TestEveryOperationIsRecordedWithoutSecretsOrErasedData(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := testserver.Start(t, data, func(c *server.Config) { c.WebhookAllow = []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")} })
		w := newWalk(t, s)
		forbidden := slices.Concat(w.settings(), w.links(), w.batches(), w.webhooks(), w.installs(), w.reports())

		shown := string(s.Admin().Get(logPath+"?limit=500").Body) + string(w.call("downloadActivity", "", nil).Body)
		w.call("deleteApp", activity.AppDeleted, nil)
		shown += string(s.Admin().Get("/v1/activity").Body)
		for _, text := range forbidden {
			if strings.Contains(shown, text) {
				t.Errorf("the log holds %q", text)
			}
		}
		for operationID := range w.left {
			t.Errorf("nothing checks what %s records", operationID)
		}
	})
}

// Each of these returns the secrets and the personal data that it has used.

func (w *walk) settings() []string {
	const firstSecret, secondSecret = "0123456789abcdef0123456789abcde1", "0123456789abcdef0123456789abcde2"
	account := object{"app_id": "wx0123456789abcdef", "secret": firstSecret}
	w.call("putApp", activity.AppCreated, object{"scheme": "shop", "wechat": account, "report_params": []string{"inviter"}, "android": object{"package": "com.example.shop"}})
	w.call("patchApp", activity.AppUpdated, object{"wechat": object{"secret": secondSecret}})
	w.s.Admin().Get(logPath).Has(object{"entries.0.changes": object{"wechat.secret": object{"before": "(hidden)", "after": "(hidden)"}}})

	var picture bytes.Buffer
	testenv.Must(w.t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 256, 256))))
	w.call("putIcon", activity.AppUpdated, picture.Bytes())
	w.call("deleteIcon", activity.AppUpdated, nil)
	key := w.call("issueKey", activity.KeyCreated, object{"name": "Agency"})
	w.call("revokeKey", activity.KeyRevoked, nil, key.Text("id"))
	return []string{firstSecret, secondSecret, key.Text("key")[:len("dlk_shop_")+2]}
}

func (w *walk) links() []string {
	w.call("createLink", activity.LinkCreated, object{"code": "spring", "path": "item/42", "open_params": []string{"inviter"}})
	w.call("patchLink", activity.LinkUpdated, object{"sharing": object{"enabled": true}}, "spring")
	w.call("deleteLink", activity.LinkDeleted, nil, "spring")
	w.call("restoreLink", activity.LinkRestored, nil, w.s.Admin().Get(logPath).Text("entries.0.id"))
	share := w.call("shareWithKey", "", object{"link": "spring", "params": object{"inviter": "the-sharer"}})
	w.s.Admin().Do(http.MethodDelete, shopPath+"/links/"+share.Text("code"), nil).Want(http.StatusNoContent)
	trial := w.call("startTrial", activity.TrialStarted, object{"link": "spring"})
	w.call("resetTrial", activity.TrialReset, nil, trial.Text("id"))
	return []string{"the-sharer"}
}

func (w *walk) batches() []string {
	const phone = "13800138000"
	id := w.call("createBatch", activity.BatchCreated, "path,ref\nitem/1,"+phone, "?format=json&map.ref=ref").Text("id")
	w.call("patchBatch", activity.BatchUpdated, object{"name": "Posters"}, id)
	w.call("downloadBatchLinks", activity.BatchDownloaded, nil, id)
	w.call("downloadBatchResults", activity.BatchDownloaded, nil, id)
	w.call("downloadBatchQRCodes", activity.BatchDownloaded, nil, id)
	w.call("clearRef", activity.RefErased, nil, phone)
	w.s.Admin().Get(logPath).Has(object{"entries.0.changes.rows.after": 1})
	w.call("deleteBatch", activity.BatchDeleted, nil, id)
	w.s.Admin().Post(shopPath+"/batches", "path,expires\na,2001-01-01").Want(http.StatusCreated)
	w.call("clearExpiredBatches", activity.BatchDeleted, nil)
	return []string{phone}
}

func (w *walk) webhooks() []string {
	backend := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	w.t.Cleanup(backend.Close)
	address := strings.Replace(backend.URL, "//", "//the-user:the-password@", 1) + "/the-path?token=the-token"
	created := w.call("createWebhook", activity.WebhookCreated, object{"url": address, "events": []string{"install.matched"}})
	id := created.Text("id")
	w.call("enableWebhook", activity.WebhookEnabled, nil, id)
	rotated := w.call("rotateWebhookSecret", activity.WebhookSecretRotated, nil, id)

	w.s.FirstLaunch("shop", testserver.Pixel(), object{"referrer": "dl=" + w.s.Token(testserver.Pixel(), "spring")})
	var message string
	testenv.Eventually(w.t, "the install is delivered", func() bool {
		message = w.s.Admin().Get(shopPath + "/webhooks/" + id + "/deliveries").Text("deliveries.0.id")
		return message != ""
	})
	w.call("resendDelivery", activity.WebhookMessageResent, nil, id, message)
	w.call("testWebhook", activity.WebhookTested, nil, id)
	w.call("deleteWebhook", activity.WebhookDeleted, nil, id)
	return []string{"the-user", "the-password", "the-path", "the-token", created.Text("secret"), rotated.Text("secret")}
}

func (w *walk) installs() []string {
	const user, reset, erased, used = "the-customer", "the-install-to-reset", "the-install-to-erase", "the-install-in-use"
	for _, id := range []string{reset, erased, used} {
		w.s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": id})
	}
	w.call("trackVerifiedEvent", "", object{"install_id": used, "id": "1", "name": "register", "user_id": user})
	w.call("downloadInstalls", activity.InstallsDownloaded, nil, "?user_id="+user+"&param.inviter=the-inviter&os=android")
	w.s.Admin().Get(logPath).Has(object{"entries.0.changes.os.after": "android", "entries.0.changes.user_id.after": "(hidden)"})
	w.call("resetInstall", activity.InstallReset, nil, reset)
	w.call("eraseInstall", activity.InstallErased, nil, erased)
	w.call("eraseUser", activity.UserErased, nil, user)
	w.call("freeEventName", activity.EventNameFreed, nil, "register")
	return []string{user, reset, erased, used, "the-inviter"}
}

func (w *walk) reports() []string {
	w.call("downloadResults", "", nil)
	w.call("downloadBreakdown", activity.BreakdownDownloaded, nil, "?by=param.inviter")
	w.call("dropResultsDetail", activity.DetailDropped, nil, "?to=2001-01-01")
	id := w.call("createReportPage", activity.ReportPageCreated, object{"name": "Promoters", "by": "param.inviter"}).Text("id")
	address := w.s.Admin().Get(shopPath + "/report-pages/" + id + "/url?value=P1").Text("url")
	w.call("downloadReportPageURLs", activity.ReportPageDownloaded, nil, id)
	w.call("deleteReportPage", activity.ReportPageDeleted, nil, id)
	return []string{path.Base(address)}
}

func TestARouteThatDescribesNothingIsRecordedAllTheSame(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.Routes.App.POST("/novelty/:secret", func(c *gin.Context) { c.Status(http.StatusNoContent) })
	s.PutApp("shop")

	// The client would refuse a route that the OpenAPI document lacks.
	request := httptest.NewRequest(http.MethodPost, shopPath+"/novelty/the-secret", nil)
	request.Header.Set("Authorization", "Bearer "+testserver.AdminKey)
	s.Routes.ServeHTTP(httptest.NewRecorder(), request)
	s.Admin().Get(logPath).Has(object{"entries.0.action": "request.made", "entries.0.object": "POST /v1/apps/:app/novelty/:secret", "entries.0.key": "admin"})
}
