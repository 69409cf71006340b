package console

import (
	"net/http"

	"github.com/gin-gonic/gin"

	web "github.com/deferlink/deferlink/web/console"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
)

func (s *console) results(v visit) error {
	query, report, err := s.Reports.Read(v.Context, v.page.App)
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "results", web.Results{Query: query, Report: report})
}

// always gives a route's code the value of a query parameter, whatever the browser sent. The page's own links do not get it.
// That code must read the request's URL, since gin has already cached the query.
func always(name, value string) gin.HandlerFunc {
	return func(c *gin.Context) {
		address := *c.Request.URL
		query := address.Query()
		query.Set(name, value)
		address.RawQuery = query.Encode()
		c.Request.URL = &address
	}
}

// download writes money in the units that the screens show, and headings in the console's language.
func download(write func(*gin.Context, *link.App) error) gin.HandlerFunc {
	return step(func(v visit) error {
		always("units", string(results.Major))(v.Context)
		if v.page.Language == web.Chinese {
			by, _ := results.ParseDimension(v.Query("by")) // A breakdown reports the error, and no other file has a dimension.
			handlers.TranslateDownload(v.Context, web.ChineseDownload{By: string(by)})
		}
		return write(v.Context, v.page.App)
	})
}

func (s *console) listEventNames(v visit) error {
	names, err := s.Attribution.EventNames(v.ctx(), v.page.App)
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "event-names", web.EventNames{Names: names, Room: attribution.MaxEventNames, VerifiedRoom: attribution.MaxVerifiedEventNames})
}

func (s *console) freeEventName(v visit) error {
	return v.finish(s.Attribution.FreeEventName(v.ctx(), v.page.App, v.input("name")), v.page.Base()+"/event-names", "name-freed")
}

func (s *console) showDetail(v visit) error {
	detail, err := s.Reports.Results.Detail(v.ctx(), v.page.App)
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "detail", web.Detail{Detail: detail, Today: results.MomentOf(v.page.App, v.page.Now).Day})
}

func (s *console) dropDetail(v visit) error {
	return v.finish(s.Reports.Results.DropDetail(v.ctx(), v.page.App, v.page.Now, v.input("to")), v.page.Base()+"/detail", "")
}
