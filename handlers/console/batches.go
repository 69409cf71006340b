package console

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/bulk"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
	web "github.com/deferlink/deferlink/web/console"
)

func (s *console) mountBatches(batches *gin.RouterGroup) {
	batches.GET("", s.inTurn("/results"), step(s.listBatches))
	batches.GET("/clear-expired", step(requireWriter), step(s.expiredBatchesForm))
	batches.POST("/clear-expired", step(s.clearExpiredBatches))
	batches.POST("/clear-ref", step(s.clearRef))
	batches.GET("/:id", s.inTurn("/results"), step(s.showBatch))
	batches.GET("/:id/edit", step(requireWriter), step(s.batchForm))
	batches.POST("/:id/edit", step(s.saveBatch))
	batches.POST("/:id/disable", step(s.setBatchDisabled(true, "batch-disabled")))
	batches.POST("/:id/enable", step(s.setBatchDisabled(false, "batch-enabled")))
	batches.GET("/:id/delete", step(requireWriter), step(s.batchDeletionForm))
	batches.POST("/:id/delete", step(s.deleteBatch))
	for _, file := range bulk.Files {
		batches.GET("/:id/"+file, s.inTurn("/batches/:key/"+file), download(func(c *gin.Context, app *link.App) error {
			return s.Batches.Download(c, app, c.Param("id"), file)
		}))
	}
}

func (s *console) storedBatch(v visit) (*link.Batch, error) {
	return s.Catalog.LoadBatch(v.ctx(), v.page.App, v.Param("id"))
}

// nameBatchFilter loads the batch that the query filters by, so that the page can name it. It
// ignores errors, because the screen that follows reports them.
func (s *console) nameBatchFilter(v visit) error {
	v.page.Batch, _ = s.Catalog.LoadBatch(v.ctx(), v.page.App, v.Query("batch"))
	return nil
}

func (v visit) batchesPath() string { return v.page.Base() + "/batches" }

func (s *console) listBatches(v visit) error {
	all, err := s.Catalog.Batches(v.ctx(), v.page.App)
	if err != nil {
		return err
	}
	view := web.Batches{Batches: all[1+slices.IndexFunc(all, func(b *link.Batch) bool { return b.ID == v.Query("cursor") }):]}
	if len(view.Batches) > pageSize {
		view.Batches, view.Next = view.Batches[:pageSize], view.Batches[pageSize-1].ID
	}
	for _, b := range all {
		if b.Expired(v.page.Now) {
			view.Expired++
		}
	}
	if len(view.Batches) > 0 {
		period := results.Since(v.page.App, v.page.Now, view.Batches[len(view.Batches)-1].CreatedAt)
		if view.Counts, err = s.Reports.Results.BatchTotals(v.ctx(), v.page.App, period, view.Batches); err != nil {
			return err
		}
	}
	return v.show(http.StatusOK, "batches", view)
}

func (s *console) showBatch(v visit) error {
	b, err := s.storedBatch(v)
	if err != nil {
		return err
	}
	query := results.Query{App: v.page.App, Batch: b, Period: results.Since(v.page.App, v.page.Now, b.CreatedAt), Now: v.page.Now}
	report, err := s.Reports.Results.Report(v.ctx(), query)
	if err != nil {
		return err
	}
	rows, err := s.firstRows(v, b)
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "batch", web.Results{Query: query, Report: report, BatchRows: rows})
}

// shownRows is how many of a batch's rows its page has.
const shownRows = 5

// firstRows reads the first links of a batch, with the batch's edits applied as they are for a visitor.
func (s *console) firstRows(v visit, b *link.Batch) ([]web.BatchRow, error) {
	index, err := s.Catalog.BatchRows(v.ctx(), b, 0)
	if err != nil {
		return nil, err
	}
	index = index[:min(len(index), b.Created, shownRows)]
	links, err := s.Catalog.BatchLinks(v.ctx(), b, 0, index)
	if err != nil {
		return nil, err
	}
	rows := make([]web.BatchRow, len(index))
	for i, row := range index {
		rows[i] = web.BatchRow{Code: row.Code, Ref: row.Ref, Link: links[i]}
	}
	return rows, nil
}

func batchValues(v visit, b *link.Batch) url.Values {
	values := linkValues(b.Common(), v.page.App.Zone())
	values.Del(shownInput)
	values.Set("name", b.Name)
	return editable(values, b.CreatedAt)
}

func (s *console) batchForm(v visit) error {
	b, err := s.storedBatch(v)
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "link-form", web.LinkForm{Form: web.Form{Values: batchValues(v, b)}, Link: b.Common(), Batch: b})
}

// saveBatch gives the links only what was changed in the form, since an input is also empty where the rows differ.
func (s *console) saveBatch(v visit) error {
	b, err := s.storedBatch(v)
	if err != nil {
		return err
	}
	edited := b.Common().Clone()
	if err = v.rebase(v.Request.PostForm, batchValues(v, b)); err == nil {
		err = readLink(v, edited, v.page.App.Zone())
	}
	if err == nil {
		patch := handlers.PatchBetween(b.Common(), edited)
		patch["name"] = v.input("name")
		delete(patch, "code")
		_, err = s.Batches.Edit(v.ctx(), v.page.App, b.ID, patch)
	}
	if err != nil {
		status, form := v.refused(err)
		return v.show(status, "link-form", web.LinkForm{Form: form, Link: b.Common(), Batch: b})
	}
	return v.finish(nil, v.batchesPath()+"/"+b.ID, "saved")
}

func (s *console) setBatchDisabled(disabled bool, notice string) func(visit) error {
	return func(v visit) error {
		b, err := s.Batches.Edit(v.ctx(), v.page.App, v.Param("id"), handlers.Patch{"disabled": disabled})
		if err == nil && !disabled && b.Shared.Disabled {
			return v.finish(nil, v.batchesPath()+"/"+b.ID, "batch-all-enabled")
		}
		return v.finish(err, v.batchesPath()+"/"+v.Param("id"), notice)
	}
}

func (s *console) clearRef(v visit) error {
	cleared, err := s.Catalog.ClearRef(v.ctx(), v.page.App, v.input("ref"))
	if cleared == 0 {
		return v.finish(err, v.batchesPath(), "ref-absent")
	}
	return v.finish(err, v.batchesPath(), "ref-cleared")
}
