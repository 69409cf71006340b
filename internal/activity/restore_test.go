package activity_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// deleteLink returns the path that puts the link back.
func deleteLink(s *testserver.Server, code string) string {
	s.Admin().Do(http.MethodDelete, shopPath+"/links/"+code, nil).Want(http.StatusNoContent)
	return newestRestorePath(s)
}

func newestRestorePath(s *testserver.Server) string {
	return logPath + "/" + s.Admin().Get(logPath).Text("entries.0.id") + "/restore"
}

func TestADeletedLinkComesBackWithItsResultsAndTokens(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, pixel := testserver.Start(t, data), testserver.Pixel()
		s.PutApp("shop")
		code := s.AddLink("shop")
		token := s.Click(pixel, code+"?inviter=7")
		restore := deleteLink(s, code)
		s.As(pixel.UserAgent).Get("/" + code).Want(http.StatusNotFound)

		for range 2 { // A retry does no harm.
			s.Admin().Post(restore, nil).Want(http.StatusOK).Has(object{"code": code})
		}
		s.As(pixel.UserAgent).Get("/" + code).Want(http.StatusOK)
		s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + token}).Has(object{"exact": true, "destination.params.inviter": "7"})
		testenv.Eventually(t, "the earlier click is the link's", func() bool {
			return s.Admin().Get(shopPath+"/results?link="+code).Field("totals.clicks") == 1.0
		})
		s.Admin().Get(logPath).Has(object{"entries.0.action": "link.restored", "entries.1.action": "link.deleted"})
		s.Admin().Post(newestRestorePath(s), nil).Want(http.StatusConflict)
	})
}

func TestPuttingALinkBackNeverReplacesAnother(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, other := testserver.Start(t, data), testserver.Start(t, data)
		s.PutApp("shop")
		s.PutApp("news")
		for code, take := range map[string]func(code string){
			"same-app":  func(code string) { other.AddLink("shop", object{"code": code, "path": "new"}) },
			"other-app": func(code string) { other.AddLink("news", object{"code": code, "path": "new"}) },
			"other-case": func(code string) {
				other.Admin().Post(shopPath+"/batches?import=true", "code,path\n"+strings.ToUpper(code)+",new").Want(http.StatusCreated)
			},
		} {
			restore := deleteLink(s, s.AddLink("shop", object{"code": code}))
			take(code)
			s.Admin().Post(restore, nil).Want(http.StatusConflict).Has(object{"code": "code_taken"})
			if plan := other.As(testserver.Pixel().UserAgent).Get("/v1/plans/" + code); !strings.Contains(string(plan.Body), "://new") {
				t.Errorf("/%s has the plan %s", code, plan.Body)
			}
		}
	})
}

func TestALinkOfABatchComesBackIntoIt(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := testserver.Start(t, data)
		s.PutApp("shop")
		made := s.Admin().Post(shopPath+"/batches?format=json", "path\nitem/1\nitem/2")
		batch := shopPath + "/batches/" + made.Text("id")
		first, second := deleteLink(s, made.Text("links.0.code")), deleteLink(s, made.Text("links.1.code"))
		s.Admin().Do(http.MethodPatch, batch, object{"title": "Edited meanwhile"}).Want(http.StatusOK)

		s.Admin().Post(first, nil).Want(http.StatusOK).Has(object{"path": "item/1", "title": "Edited meanwhile", "batch": made.Text("id")})
		s.Admin().Get(shopPath + "/links?batch=" + made.Text("id")).Has(object{"links.0.code": made.Text("links.0.code"), "links.1": nil})

		s.Admin().Do(http.MethodDelete, batch, nil).Want(http.StatusNoContent)
		s.Admin().Post(second, nil).Want(http.StatusConflict)
		s.Admin().Get(shopPath + "/links/" + made.Text("links.1.code")).Want(http.StatusNotFound)
	})
}

func TestAnyEarlierStateOfALinkCanBePutBack(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, random := testserver.Start(t, data), rand.New(rand.NewPCG(27, 1))
		s.PutApp("shop")
		linkPath := shopPath + "/links/" + s.AddLink("shop")
		statesBefore := make(map[string]string)
		for i := range 30 {
			text := fmt.Sprint("值", i)
			edits := []object{
				{"path": "item/" + text}, {"title": text}, {"params": object{"color": nil, "size": text}}, {"campaign": object{"name": text}},
				{"description": text, "disabled": i%2 == 0}, {"title": nil, "expires_at": fmt.Sprintf("20%d-01-01T00:00:00Z", 10+i)},
			}
			before := string(s.Admin().Get(linkPath).Body)
			s.Admin().Do(http.MethodPatch, linkPath, edits[random.IntN(len(edits))]).Want(http.StatusOK)
			statesBefore[newestRestorePath(s)] = before
		}
		for restore, want := range statesBefore {
			if random.IntN(2) == 0 {
				s.Admin().Do(http.MethodDelete, linkPath, nil).Want(http.StatusNoContent)
			}
			s.Admin().Post(restore, nil).Want(http.StatusOK)
			if got := string(s.Admin().Get(linkPath).Body); got != want {
				t.Fatalf("the link is %s, want %s", got, want)
			}
		}
	})
}
