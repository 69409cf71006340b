package console

import (
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers/reportpages"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/reportpage"
	web "github.com/deferlink/deferlink/web/console"
)

func (s *console) mountReportPages(group *gin.RouterGroup) {
	group.GET("", step(s.listReportPages))
	group.POST("", step(s.createReportPage))
	group.GET("/:id", step(s.showReportPage))
	group.GET("/:id/urls.csv", s.like("/report-pages/:id/urls.csv"), download(func(c *gin.Context, app *link.App) error {
		return reportpages.Download(c, s.ReportPages, app)
	}))
	group.POST("/:id/delete", step(func(v visit) error {
		return v.finish(s.ReportPages.Delete(v.ctx(), v.page.App, v.Param("id")), v.page.Base()+"/report-pages", "report-page-deleted")
	}))
}

// listReportPages starts the form with the dimension of the breakdown that led here, if one did.
func (s *console) listReportPages(v visit) error {
	values := url.Values{"by": {v.Query("by")}}
	for _, figure := range reportpage.DefaultFigures() {
		values.Add("figures", string(figure))
	}
	return s.showReportPages(v, http.StatusOK, web.Form{Values: values})
}

func (s *console) showReportPages(v visit, status int, form web.Form) error {
	pages, err := s.ReportPages.List(v.ctx(), v.page.App)
	if err != nil {
		return err
	}
	events, err := s.Attribution.EventNames(v.ctx(), v.page.App)
	if err != nil {
		return err
	}
	return v.show(status, "report-pages", web.ReportPages{Form: form, Pages: pages, Events: events})
}

func (s *console) createReportPage(v visit) error {
	created, err := s.saveReportPage(v)
	if err != nil {
		status, form := v.refused(err)
		return s.showReportPages(v, status, form)
	}
	return v.finish(nil, v.page.Base()+"/report-pages/"+created.ID, "report-page-created")
}

func (s *console) saveReportPage(v visit) (reportpage.Definition, error) {
	expiresAt, err := parseExpiry(v.input("expires_at"), v.page.App.Zone())
	if err != nil {
		return reportpage.Definition{}, err
	}
	// The list is never nil, because no tick is a mistake and not a wish for the default.
	figures := append([]string{}, v.Request.PostForm["figures"]...)
	return s.ReportPages.Create(v.ctx(), v.page.App, reportpage.Request{Name: v.input("name"), By: v.input("by"), Figures: figures, ExpiresAt: expiresAt})
}

func (s *console) showReportPage(v visit) error {
	page, err := s.ReportPages.Get(v.ctx(), v.page.App, v.Param("id"))
	if err != nil {
		return err
	}
	batches, err := s.Catalog.Batches(v.ctx(), v.page.App)
	if err != nil {
		return err
	}
	query := v.Request.URL.Query()
	status, view := http.StatusOK, web.ReportPage{Definition: page, Form: web.Form{Values: query}, Batches: batches}
	if query.Has("value") {
		view.URL, err = s.ReportPages.URL(v.ctx(), v.page.App, page.ID, query.Get("value"))
	}
	if err != nil {
		status, view.Problem = v.describe(err)
		view.Problem = view.Problem.At("value")
	}
	return v.show(status, "report-page", view)
}
