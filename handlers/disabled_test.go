package handlers_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func TestADisabledAppsLinksBehaveAsDisabledOnes(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := startSharing(t, data)
		api, phone := s.Admin(), s.As(pixel.UserAgent)
		s.PutApp("news")
		others, paused := s.AddLink("news"), s.AddLink("shop", object{"disabled": true})
		batch := api.Post("/v1/apps/shop/batches?format=json", "path\nitem/1").Want(http.StatusCreated)
		codes := []string{s.AddLink("shop"), batch.Text("links.0.code"), share(s.Client)}
		token := s.Click(pixel, codes[0])
		wantEnded := func(code string, want bool) {
			t.Helper()
			if status := phone.Get("/" + code).Status; (status == http.StatusGone) != want {
				t.Errorf("the page of %s answers %d", code, status)
			}
			if plan := phone.Get("/v1/plans/" + code); (plan.Text("token") == "") != want {
				t.Errorf("the plan of %s is %s", code, plan.Body)
			}
		}
		open := func(code string) *testserver.Response {
			return s.Post("/v1/opens", object{"app": "shop", "install_id": sharer, "url": s.URL + "/" + code}).Want(http.StatusOK)
		}

		api.Do(http.MethodPatch, "/v1/apps/shop", object{"disabled": true}).Want(http.StatusOK).Has(object{"disabled": true})
		for _, code := range codes {
			wantEnded(code, true)
			open(code).Has(object{"matched": false, "reason": "expired"})
		}
		wantEnded(others, false)
		s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + token}).Has(object{"matched": false, "reason": "expired"})
		if s.Post("/v1/shares", shareOf()).Status == http.StatusOK {
			t.Error("a share was given out")
		}
		api.Post("/v1/apps/shop/trials", object{"link": codes[0]}).Want(http.StatusBadRequest)
		if file := api.Get("/v1/apps/shop/batches/" + batch.Text("id") + "/links.csv").Body; !strings.Contains(string(file), ",disabled") {
			t.Errorf("the batch's file is %s", file)
		}
		s.Post("/v1/events", object{"app": "shop", "install_id": sharer, "id": "1", "name": "signup"}).Want(http.StatusNoContent)
		api.Get("/v1/apps/shop/results").Want(http.StatusOK)
		// An edit meanwhile must not make the link disabled on its own.
		api.Do(http.MethodPatch, shopLinks+"/"+codes[0], object{"title": "Later"}).Want(http.StatusOK).Has(object{"disabled": false})

		api.Do(http.MethodPatch, "/v1/apps/shop", object{"disabled": false}).Want(http.StatusOK)
		for _, code := range codes {
			wantEnded(code, false)
			open(code).Has(object{"matched": true})
		}
		open(paused).Has(object{"matched": false})
		s.PutApp("shop", object{"disabled": true})
		wantEnded(codes[0], true)
	})
}
