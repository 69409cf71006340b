package reports_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func TestSpellingsOfASourceAreOneRow(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := openShop(t, data)
		s.install("a", "utm_source=LinkedIn&utm_campaign=SPRING&inviter=aB").Has(object{"campaign.source": "LinkedIn"})
		time.Sleep(2 * time.Millisecond) // The list of installs is in order only to the millisecond.
		s.install("b", "utm_source=linkedin&inviter=Ab")
		s.install("c", "UTM_SOURCE=Poster&INVITER=7").Has(object{"campaign.source": "Poster", "destination.params.inviter": nil})
		s.get("/breakdown?by=source&campaign=Spring").Has(object{"rows.0.key": "linkedin", "rows.0.installs": 2, "rows.1.key": "Poster", "rows.2": nil})
		s.get("/breakdown?by=param.inviter").Has(object{"rows.0.key": "Ab", "rows.1.key": "aB"})
		s.get("/results").Has(object{"by_campaign.0.campaign": "spring", "by_campaign.0.installs": 3, "by_campaign.1": nil})
		s.get("/results?source=LINKEDIN&from=2037-01-30").Has(object{"totals.installs": 2, "hours.23.installs": 2})
		s.get("/results?campaign=spring&from=2037-01-30").Has(object{"totals.installs": 3, "by_os.0.clicks": 3, "hours.23.clicks": 3})
		s.get("/installs?source=linkedIN").Has(object{"installs.1.campaign.source": "linkedin", "installs.2": nil})
	})
}

func TestThePeriodBefore(t *testing.T) {
	t.Parallel()
	s := openShop(t, testserver.SQLite(t))
	s.install("a", "")
	for i, amount := range []int{1, 20, 300, 4000, 50000} {
		s.send(purchase("a", fmt.Sprint(i), amount, "CNY"))
		s.wait(day)
	}
	for _, filter := range []string{"", "&link=spring", "&source=sms", "&campaign=spring", "&os=android"} {
		s.get("/results?compare=previous&from=2037-02-02&to=2037-02-03" + filter).Has(object{
			"totals.revenue.CNY": 54000, "previous.revenue.CNY": 320, "previous.installs": 0, "previous_from": "2037-01-31", "previous_to": "2037-02-01",
		})
	}
	s.get("/results").Has(object{"previous": nil})
	s.Admin().Get(shopAPI + "/results?compare=yesterday").Want(http.StatusBadRequest)
}

func TestNoFilterIsEverIgnoredInSilence(t *testing.T) {
	t.Parallel()
	s := openShop(t, testserver.SQLite(t))
	for path, field := range map[string]string{
		"/breakdown?by=param.inviter&source=sms": "source", "/breakdown.csv?by=link&os=ios": "os", "/events?campaign=spring": "campaign",
		"/events?from=2037-01-01": "from", "/results?user_id=u7": "user_id", "/results.csv?outcome=exact": "outcome", "/links?campaign=spring": "campaign",
		"/installs?environment=wechat": "environment", "/installs?user_id=": "user_id", "/installs.csv?user_id=+": "user_id", "/events?user_id=": "user_id",
		"/installs?source=a&source=b": "source", "/batches?param.inviter=7": "param.inviter", "/results.csv?by=os&source=sms": "by",
	} {
		s.Admin().Get(shopAPI + path).Want(http.StatusBadRequest).Has(object{"field": field})
	}
	s.Admin().Get(shopAPI + "/installs?user_id=a;b").Want(http.StatusBadRequest)
	for path, want := range map[string]string{
		"/events?userId=u7": "unknown_parameter; name=userId", "/results?%0A%E5%BC%A0=1": "unknown_parameter; name=%E5%BC%A0",
		"/results?param.inviter=7&Campaign=spring": "", "/installs?limit=1&order=newest": "", "/links/spring/qr.png?inviter=7&source=x": "",
	} {
		if got := s.get(path).Header.Get("Deferlink-Warning"); got != want {
			t.Errorf("%s has the warning %q, want %q", path, got, want)
		}
	}
}
