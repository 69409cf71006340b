package bulk_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/backup"
	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

const shopLinks = "/v1/apps/shop/links"

// upload returns the batch's id and its links' codes.
func upload(api *testserver.Client, query, file string) (id string, codes []string) {
	var made struct{ Links []link.Link }
	answer := api.Post(batches+"?format=json&"+query, file).Want(http.StatusCreated)
	answer.Has(object{"id": answer.Header.Get("Deferlink-Batch"), "links.0.batch": answer.Text("id")}).Decode(&made)
	for _, l := range made.Links {
		codes = append(codes, l.Code)
	}
	return answer.Text("id"), codes
}

func download(t *testing.T, api *testserver.Client, id, file string) [][]string {
	rows, err := csv.NewReader(bytes.NewReader(api.Get(batches + "/" + id + "/" + file + "?format=plain-csv").Want(http.StatusOK).Body)).ReadAll()
	testenv.Must(t, err)
	return rows
}

func listed(api *testserver.Client, query string) (codes []string) {
	for cursor := ""; ; {
		var page struct {
			Links []link.Link
			Next  string `json:"next_cursor"`
		}
		api.Get(shopLinks + "?" + query + "&cursor=" + cursor).Want(http.StatusOK).Decode(&page)
		for _, l := range page.Links {
			codes = append(codes, l.Code)
		}
		cursor = page.Next
		if cursor == "" {
			return codes
		}
	}
}

func TestAnEditReachesEveryLinkAndTheLaterOneWins(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api := startShop(t, data)
		id, codes := upload(api, "name=春季&source=sms", recipients(3))
		here := batches + "/" + id
		patch := func(path string, body any) *testserver.Response { return api.Do(http.MethodPatch, path, body) }
		one, two := shopLinks+"/"+codes[1], shopLinks+"/"+codes[2]
		api.Get(batches).Has(object{"batches.0.id": id, "batches.0.name": "春季", "batches.0.total": 3, "batches.0.campaign.source": "sms", "batches.0.path": nil})

		patch(one, object{"title": "own", "description": "own", "disabled": true}).Want(http.StatusOK).Has(object{"batch": id, "batch_row": nil})
		patch(here, object{"name": "夏季", "title": "all", "path": "shop://sale?from=sms", "campaign": object{"medium": "text"}, "disabled": true}).
			Want(http.StatusOK).Has(object{"name": "夏季", "path": "sale", "disabled": true})
		api.Get(one).Has(object{"title": "all", "description": "own", "path": "sale", "params": object{"coupon": "C1", "from": "sms"}, "campaign.source": "sms", "campaign.medium": "text"})
		api.Get(two).Has(object{"disabled": true})
		patch(here, object{"disabled": false, "params": object{"from": nil}}).Want(http.StatusOK)
		api.Get(one).Has(object{"disabled": true})
		patch(two, object{"path": "later"}).Has(object{"disabled": false, "title": "all", "params": object{"coupon": "C2"}})
		patch(here, object{"expires_at": nil}).Want(http.StatusOK)
		api.Get(two).Has(object{"path": "later", "expires_at": nil})
		pixel := testserver.Pixel()
		api.FirstLaunch("shop", pixel, object{"referrer": "dl=" + api.Click(pixel, codes[0])}).Has(object{"destination.url": "shop://sale?coupon=C0"})

		for field, body := range map[string]object{
			"code": {"code": "x"}, "path": {"path": ""}, "web_url": {"web_url": "ftp://x"}, "name": {"name": strings.Repeat("n", 101)},
			"params": {"params": object{"long": strings.Repeat("v", 2040)}},
		} {
			patch(here, body).Want(http.StatusBadRequest).Has(object{"field": field})
		}
		patch(here, api.Get(here).Body).Want(http.StatusOK).Has(object{"name": "夏季"})
		api.PutApp("news")
		for _, method := range []string{http.MethodGet, http.MethodPatch, http.MethodDelete} {
			api.Do(method, "/v1/apps/news/batches/"+id, object{}).Want(http.StatusNotFound)
		}
	})
}

func TestResultsRowForRow(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api, pixel := startShop(t, data), testserver.Pixel()
		id, codes := upload(api, "", recipients(1200))
		api.FirstLaunch("shop", pixel, object{"referrer": "dl=" + api.Click(pixel, api.AddLink("shop"))})
		api.Click(pixel, codes[11])
		api.Click(pixel, codes[1100])
		api.FirstLaunch("shop", pixel, object{"install_id": "0123456789abcdef", "referrer": "dl=" + api.Click(pixel, codes[1100])})
		api.Do(http.MethodDelete, shopLinks+"/"+codes[2], nil).Want(http.StatusNoContent)
		testenv.Eventually(t, "the clicks arrive", func() bool { return api.Get("/v1/apps/shop/results").Field("totals.clicks") == 4.0 })

		rows := download(t, api, id, "results.csv")[1:]
		for i, row := range rows {
			want := map[int]string{11: "1 0 0", 1100: "2 0 1"}[i]
			if got := strings.Join(row[2:5], " "); row[0] != api.URL+"/"+codes[i] || got != want && (want != "" || got != "0 0 0") || (row[8] == "deleted") != (i == 2) {
				t.Fatalf("row %d is %q", i, row)
			}
		}
		if at, err := time.Parse(time.RFC3339, rows[1100][7]); len(rows) != 1200 || err != nil || time.Since(at).Abs() > time.Hour || !strings.HasSuffix(rows[1100][5], "+08:00") {
			t.Errorf("%d rows, and the install's is %q", len(rows), rows[1100])
		}
		api.Get("/v1/apps/shop/results?batch=" + id).Has(object{"totals.clicks": 3, "totals.installs": 1})
		api.Get("/v1/apps/shop/results?link=" + codes[1100]).Has(object{"totals.clicks": 2, "totals.installs": 1, "by_os.0.os": "android"})
		api.Get("/v1/apps/shop/results?link=" + codes[1]).Has(object{"totals.clicks": 0})
		api.Get("/v1/apps/shop/breakdown?by=link").Has(object{"rows.0.key": id, "rows.0.kind": "batch", "rows.0.name": "spring", "rows.0.clicks": 3, "rows.2": nil})
		api.Get("/v1/apps/shop/installs?batch=" + id).Has(object{"installs.0.link": codes[1100], "installs.1": nil})

		api.Post("/v1/apps/shop/installs/0123456789abcdef/reset", nil).Want(http.StatusNoContent)
		if row := download(t, api, id, "results.csv")[1101]; row[4] != "0" || row[7] != "" {
			t.Errorf("after a reset the row is %q", row)
		}
	})
}

func TestBatchLinksComeAfterTheOthers(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api := startShop(t, data)
		api.AddLink("shop", object{"code": "poster"})
		id, older := upload(api, "", recipients(1100))
		_, newer := upload(api, "", "path,code\na,gone\na,vip\na,\na,gold")
		api.Do(http.MethodDelete, shopLinks+"/gone", nil).Want(http.StatusNoContent)
		all := slices.Concat(older, newer[1:], []string{"poster"})
		slices.Reverse(all)
		for query, want := range map[string][]string{
			"limit=367": all, "batch=none": {"poster"}, "limit=500&batch=" + id: all[4:], "batch=none&q=vip": {"vip"}, "q=c1099": {older[1099]},
		} {
			if got := listed(api, query); !slices.Equal(got, want) {
				t.Errorf("%s lists %d links, want %d", query, len(got), len(want))
			}
		}
		links, err := catalog.Load(t.Context(), data, time.Now)
		testenv.Must(t, err)
		for limit, want := range map[int]string{1: "poster", 2: "poster gold", 9: "poster gold vip"} {
			if codes, err := links.CustomCodes(t.Context(), links.Apps()[0], limit); strings.Join(codes, " ") != want {
				t.Errorf("with room for %d, Apple's file gets %q, %v", limit, codes, err)
			}
		}
	})
}

func TestShortCodesMustExpire(t *testing.T) {
	t.Parallel()
	api := startShop(t, testserver.SQLite(t))
	for _, length := range []string{"5", "10", "six"} {
		api.Post(batches+"?code_length="+length, recipients(1)).Want(http.StatusBadRequest).Has(object{"field": "code_length"})
	}
	api.Post(batches+"?code_length=8", "path\na").Want(http.StatusBadRequest).Has(object{"field": "expires_at"})
	id, codes := upload(api, "code_length=6", recipients(2))
	api.Token(testserver.Pixel(), codes[0])
	if len(codes[0]) != 6 {
		t.Errorf("the code is %q", codes[0])
	}
	for _, path := range []string{batches + "/" + id, shopLinks + "/" + codes[0]} {
		api.Do(http.MethodPatch, path, object{"expires_at": nil}).Want(http.StatusBadRequest).Has(object{"field": "expires_at"})
	}
}

func TestOnlyWhollyExpiredBatchesAreCleared(t *testing.T) {
	t.Parallel()
	api := startShop(t, testserver.SQLite(t))
	upload(api, "", "path,expires\na,2001-01-01\nb,2002-01-01")
	upload(api, "name=one+never", "path,expires\na,2001-01-01\nb,")
	_, codes := upload(api, "name=extended", "path,expires\na,2001-01-01")
	api.Do(http.MethodPatch, shopLinks+"/"+codes[0], object{"expires_at": "2037-01-01T00:00:00Z"}).Want(http.StatusOK)
	api.Post(batches+"/clear-expired", nil).Want(http.StatusOK).Has(object{"deleted": 1})
	api.Get(batches).Has(object{"batches.0.name": "extended", "batches.1.name": "one never", "batches.2": nil})
}

// stuckStore cannot delete a link, like a server that dies as soon as it has answered.
type stuckStore struct{ store.Store }

func (stuckStore) EditLink(context.Context, string, func(*link.Link) (*link.Link, error)) error {
	return store.ErrUnavailable
}

func wantNothingLeft(t *testing.T, data store.Store, codes []string) {
	testenv.Eventually(t, "the clean-up ends", func() bool {
		values, err := data.ValuesUnder(t.Context(), "")
		maps.DeleteFunc(values, func(name string, _ []byte) bool { return strings.Contains(name, "/activity") }) // The log outlasts the batch.
		return err == nil && !strings.Contains(fmt.Sprint(values), "batch")
	})
	for _, code := range codes {
		if _, err := data.Link(t.Context(), code); err == nil {
			t.Fatalf("%s is still stored", code)
		}
	}
}

func TestADeletionIsAtOnceAndAnotherServerCleansUp(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		var codes []string
		t.Run("the first server", func(t *testing.T) {
			api, file, id := startShop(t, stuckStore{data}).With("Idempotency-Key", "k"), "path,code\na,vip\n"+strings.Repeat("a\n", 1100), ""
			id, codes = upload(api, "", file)
			api.Token(testserver.Pixel(), "vip")
			api.Do(http.MethodDelete, batches+"/"+id, nil).Want(http.StatusNoContent)
			for _, path := range []string{"/v1/plans/vip", shopLinks + "/vip", batches + "/" + id, batches + "/k", batches + "/" + id + "/results.csv"} {
				api.Get(path).Want(http.StatusNotFound)
			}
			api.Post(batches+"?format=json", file).Want(http.StatusConflict)
		})
		api := testserver.Start(t, data).Admin()
		api.AddLink("shop", object{"code": "vip", "path": "new"})
		wantNothingLeft(t, data, codes[1:])
		api.Get(shopLinks + "/vip").Has(object{"path": "new"})

		_, codes = upload(api, "", recipients(1100))
		api.Do(http.MethodDelete, "/v1/apps/shop", nil).Want(http.StatusNoContent)
		wantNothingLeft(t, data, codes)
	})
}

func TestABatchSurvivesExportAndImport(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api := startShop(t, data)
		id, codes := upload(api, "", recipients(1100))
		api.Do(http.MethodPatch, batches+"/"+id, object{"path": "sale"}).Want(http.StatusOK)
		api.Do(http.MethodPatch, shopLinks+"/"+codes[5], object{"path": "own"}).Want(http.StatusOK)
		api.Click(testserver.Pixel(), codes[7])
		testenv.Eventually(t, "the click arrives", func() bool { return download(t, api, id, "results.csv")[8][2] == "1" })
		var file bytes.Buffer
		quiet := func(string, int, int) {}
		testenv.Must(t, backup.Write(t.Context(), data, &file, quiet))
		testserver.EachStore(t, func(t *testing.T, into store.Store) {
			_, err := backup.Restore(t.Context(), into, bytes.NewReader(file.Bytes()), quiet)
			testenv.Must(t, err)
			other := testserver.Start(t, into).Admin()
			for _, name := range []string{"links.csv", "results.csv"} {
				if got := strings.ReplaceAll(fmt.Sprint(download(t, other, id, name)), other.URL, api.URL); got != fmt.Sprint(download(t, api.In(t), id, name)) {
					t.Errorf("%s has changed: %.300s", name, got)
				}
			}
			other.Get(shopLinks + "/" + codes[6]).Has(object{"path": "sale", "params.coupon": "C6"})
		})
	})
}

func TestAnUploadOfFormat1IsFinishedAsItBegan(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api, file := startShop(t, data).With("Idempotency-Key", "k"), "path\na\nb"
		app, err := data.App(t.Context(), "shop")
		testenv.Must(t, err)
		name := fmt.Sprintf("apps/shop/batches/%x/%x", app.CreatedAt.UnixMicro(), sha256.Sum256([]byte("k")))
		digest, seed := sha256.Sum256([]byte(`"" "" map[]`+"\n"+file)), link.NewCodeSeed()
		testenv.Must(t, data.SetValue(t.Context(), name, store.Encode(object{"digest": digest[:], "seed": seed[:], "created_at": time.Now().Truncate(time.Microsecond)}), time.Hour))

		first := api.Post(batches+"?format=json", file).Want(http.StatusCreated).Has(object{"links.0.code": app.Codes(seed)(), "links.0.batch": nil})
		api.Post(batches+"?format=json", file).Has(object{"links": first.Field("links")})
		api.Get(shopLinks + "?batch=none").Has(object{"links.0.path": "b", "links.1.path": "a", "links.2": nil})
		api.Get(batches + "/k").Has(object{"created": 2, "total": 2})
		api.Get(batches).Has(object{"batches.0": nil})
	})
}

func TestAReferenceIsKeptAsText(t *testing.T) {
	t.Parallel()
	data := testserver.SQLite(t)
	api := startShop(t, data)
	links, err := catalog.Load(t.Context(), data, time.Now)
	testenv.Must(t, err)
	refs := []string{"", "a* b", "张三,\"x\"", "013800138000"}
	job := batch.Job{App: links.Apps()[0], Rows: func(yield func(batch.Row, error) bool) {
		for i := 0; i < len(refs) && yield(batch.Row{Line: i + 1, Link: &link.Link{Path: "a"}, Ref: refs[i]}, nil); {
			i++
		}
	}}
	job.Batch, err = batch.Open(t.Context(), links, job.App, "", nil)
	testenv.Must(t, err)
	verdict, err := job.Check(t.Context())
	testenv.Must(t, err)
	_, err = job.Create(t.Context(), verdict)
	testenv.Must(t, err)
	for i, row := range download(t, api, job.Batch.ID(), "links.csv")[1:] {
		if row[1] != refs[i] {
			t.Errorf("got %q, want %q", row[1], refs[i])
		}
	}
	refs[0] = strings.Repeat("r", 129)
	if verdict, err = job.Check(t.Context()); err != nil || verdict.BadRows != 1 || verdict.Faults[0].Field != "ref" {
		t.Errorf("a long reference gives %+v, %v", verdict.Faults, err)
	}
}
