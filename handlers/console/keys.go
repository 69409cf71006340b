package console

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/problem"
	web "github.com/deferlink/deferlink/web/console"
)

func (s *console) mountKeys(keys *gin.RouterGroup) {
	keys.GET("", step(func(v visit) error { return s.showKeys(v, http.StatusOK, web.Keys{}) }))
	keys.POST("", step(s.once("key-repeated", s.issueKey)))
	keys.POST("/:id/revoke", step(s.revokeKey))
}

func (s *console) showKeys(v visit, status int, view web.Keys) (err error) {
	view.Keys, err = s.Access.List(v.ctx(), v.page.App)
	if err != nil {
		return err
	}
	return v.show(status, "keys", view)
}

func (s *console) issueKey(v visit) error {
	expiry, err := readKeyExpiry(v)
	if err != nil {
		return s.refuseKey(v, err)
	}
	settings := access.KeySettings{Name: v.input("name"), ReadOnly: v.input("read_only") != "", ExpiresAt: expiry}
	_, key, err := s.Access.Issue(v.ctx(), v.page.App, settings)
	if err != nil {
		return s.refuseKey(v, err)
	}
	return s.showKeys(v, http.StatusCreated, web.Keys{Issued: key, IssuedReadOnly: settings.ReadOnly})
}

func (s *console) refuseKey(v visit, err error) error {
	status, form := v.refused(err)
	if form.Problem.Field == "" {
		form.Problem = form.Problem.At("name")
	}
	return s.showKeys(v, status, web.Keys{Form: form})
}

// readKeyExpiry takes a date. The key lasts to the end of that day in the app's zone, as a link of a batch does.
func readKeyExpiry(v visit) (time.Time, error) {
	text := v.input("expires_at")
	if text == "" {
		return time.Time{}, nil
	}
	day, err := time.Parse(time.DateOnly, text)
	end := time.Date(day.Year(), day.Month(), day.Day(), 23, 59, 59, 0, v.page.App.Zone()).UTC()
	if err != nil || end.Year() > 9999 {
		return time.Time{}, problem.Invalid("expires_at", "must be a date, such as 2027-01-31").Named("key_expiry_date")
	}
	return end, nil
}

func (s *console) revokeKey(v visit) error {
	return v.finish(s.Access.Revoke(v.ctx(), v.page.App, v.Param("id")), v.page.Base()+"/keys", "revoked")
}
