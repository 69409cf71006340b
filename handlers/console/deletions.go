package console

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	web "github.com/deferlink/deferlink/web/console"
)

// maxCountedLinks bounds the reading for a screen that says how many links an app has. The store keeps no count.
const maxCountedLinks = 1000

func (s *console) appDeletionForm(v visit) error {
	return s.showAppDeletion(v, http.StatusOK, web.Form{})
}

func (s *console) showAppDeletion(v visit, status int, form web.Form) error {
	batches, err := s.Catalog.Batches(v.ctx(), v.page.App)
	if err != nil {
		return err
	}
	links, next, err := s.Catalog.Links(v.ctx(), catalog.LinkSearch{App: v.page.App, Batch: catalog.NoBatch, Limit: maxCountedLinks})
	if err != nil {
		return err
	}
	return v.show(status, "delete-app", web.Deletion{Form: form, Name: v.page.App.Name, Batches: batches, OtherLinks: len(links), MoreLinks: next != ""})
}

func (s *console) deleteApp(v visit) error {
	if app := v.page.App; !v.typedName(app.Name, app.ID) {
		status, form := v.refused(problem.Invalid("confirm", "must be the app's name, or its ID, %s", app.ID).Named("confirm_app_id"))
		return s.showAppDeletion(v, status, form)
	}
	return v.finish(s.Catalog.DeleteApp(v.ctx(), v.page.App), appsPath, "app-deleted")
}

func (s *console) batchDeletionForm(v visit) error {
	b, err := s.storedBatch(v)
	if err != nil {
		return err
	}
	return v.show(http.StatusOK, "delete-batch", web.Deletion{Name: b.Name, Batches: []*link.Batch{b}})
}

func (s *console) deleteBatch(v visit) error {
	b, err := s.storedBatch(v)
	if err != nil {
		return err
	}
	if err := v.confirmBatch(b); err != nil {
		status, form := v.refused(err)
		return v.show(status, "delete-batch", web.Deletion{Form: form, Name: b.Name, Batches: []*link.Batch{b}})
	}
	return v.finish(s.Catalog.DeleteBatch(v.ctx(), v.page.App, b.ID), v.batchesPath(), "batch-deleted")
}

func (v visit) confirmBatch(b *link.Batch) error {
	switch {
	case v.typedName(b.Name, b.ID):
		return nil
	case b.Name == "":
		return v.confirmCount(b.Created)
	}
	return problem.Invalid("confirm", "must be the batch's name, or its ID, %s", b.ID).Named("confirm_batch_name")
}

func (s *console) expiredBatches(v visit) (web.Deletion, error) {
	batches, err := s.Catalog.Batches(v.ctx(), v.page.App)
	return web.Deletion{Batches: slices.DeleteFunc(batches, func(b *link.Batch) bool { return !b.Expired(v.page.Now) })}, err
}

func (s *console) expiredBatchesForm(v visit) error {
	view, err := s.expiredBatches(v)
	if err != nil || len(view.Batches) == 0 {
		return v.finish(err, v.batchesPath(), "no-batch-expired")
	}
	return v.show(http.StatusOK, "delete-expired", view)
}

// clearExpiredBatches asks for the number of links, which no longer fits if a batch has expired since the list was shown.
func (s *console) clearExpiredBatches(v visit) error {
	view, err := s.expiredBatches(v)
	if err != nil || len(view.Batches) == 0 {
		handlers.Unrecorded(v.Context)
		return v.finish(err, v.batchesPath(), "no-batch-expired")
	}
	if err := v.confirmCount(view.BatchLinks()); err != nil {
		var status int
		status, view.Form = v.refused(err)
		return v.show(status, "delete-expired", view)
	}
	cleared, err := s.Catalog.ClearExpiredBatches(v.ctx(), v.page.App)
	if cleared == 0 {
		return v.finish(err, v.batchesPath(), "no-batch-expired")
	}
	return v.finish(err, v.batchesPath(), "batches-cleared")
}

// typedName reports whether the form's confirmation is one of some names. An empty one never is.
func (v visit) typedName(names ...string) bool {
	typed := foldName(v.input("confirm"))
	return typed != "" && slices.ContainsFunc(names, func(name string) bool { return foldName(name) == typed })
}

func (v visit) confirmCount(links int) error {
	if strings.ReplaceAll(foldName(v.input("confirm")), ",", "") != strconv.Itoa(links) {
		return problem.Invalid("confirm", "must be the number of links, %d", links).Named("confirm_link_count")
	}
	return nil
}

// foldName leaves out what people type in several ways or cannot see: letter case, full-width forms, spaces and quotation marks.
func foldName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.White_Space, unicode.Cf, unicode.Variation_Selector, unicode.Quotation_Mark) {
			return -1
		}
		return r
	}, cases.Fold().String(norm.NFKC.String(name)))
}
