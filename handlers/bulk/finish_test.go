package bulk_test

import (
	"bytes"
	"net/http"
	"testing"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func TestABatchIsFinishedWithOnlyItsFile(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		failing := startShop(t, meddledStore{data, func(links []*link.Link) error {
			if links[0].BatchRow > 0 {
				return store.ErrUnavailable
			}
			return nil
		}})
		api, file := testserver.Start(t, data).Admin(), recipients(2100)
		const request = batches + "?source=sms&map.phone=ref&code_length=7"
		failing.With("Idempotency-Key", "k").Post(request, file).Want(http.StatusServiceUnavailable)
		finish := batches + "?finish=" + api.Get(batches).Has(object{"batches.0.created": 1000}).Text("batches.0.id")
		deleteNewest := func() {
			api.Do(http.MethodDelete, shopLinks+"/"+storedLinks(t, data)[0].Code, nil).Want(http.StatusNoContent)
		}
		deleteNewest()

		api.Post(finish, file+"13900139000,x,y\n").Want(http.StatusConflict)
		api.Post(finish+"&source=mail", file).Want(http.StatusBadRequest).Has(object{"field": "source"})
		api.Post(batches+"?finish=nothing", file).Want(http.StatusNotFound)
		finished := api.Post(finish, file).Want(http.StatusCreated)
		api.Get(batches).Has(object{"batches.0.created": 2100, "batches.1": nil})
		deleteNewest()

		for _, again := range []*testserver.Response{api.Post(finish, file), api.With("Idempotency-Key", "k").Post(request, file)} {
			if !bytes.Equal(again.Body, finished.Body) {
				t.Errorf("a repeat gives other links: %.200s", again.Body)
			}
		}
		links := storedLinks(t, data)
		if len(links) != 2098 || links[0].Campaign.Source != "sms" || len(links[0].Code) != 7 {
			t.Errorf("there are %d links, and the last is %+v", len(links), links[0])
		}
	})
}

func TestABatchWithNoOptionsCanBeFinished(t *testing.T) {
	t.Parallel()
	api := startShop(t, testserver.SQLite(t))
	id, codes := upload(api, "", "path,code\na,mine\nb")
	api.Post(batches+"?format=json&finish="+id, "path,code\na,mine\nb").Want(http.StatusCreated).Has(object{"id": id, "links.1.code": codes[1]})
}

func TestALostDownloadComesAgainAsItWasAfterAHostIsAdded(t *testing.T) {
	t.Parallel()
	api := startShop(t, testserver.SQLite(t))
	first := api.Post(batches, recipients(2)).Want(http.StatusCreated)
	api.PutApp("shop", object{"hosts": []string{"a.test"}})
	id := first.Header.Get("Deferlink-Batch")
	again := api.With("Idempotency-Key", "k").Post(batches+"?finish="+id, recipients(2))
	if !bytes.Equal(again.Body, first.Body) {
		t.Errorf("%s came again as %s", first.Body, again.Body)
	}
	if results := api.Get(batches + "/" + id + "/results.csv").Body; bytes.Contains(results, []byte("a.test")) {
		t.Errorf("the results have URLs that were never sent: %s", results)
	}
}
