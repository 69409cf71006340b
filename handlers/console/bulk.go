package console

import (
	"errors"
	"net/http"
	"slices"

	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	web "github.com/deferlink/deferlink/web/console"
)

const sampleRows = 5

// bulk answers the script of the bulk screen: with a fragment about the file or, if it should create and can, with the links.
func (s *console) bulk(create bool) func(visit) error {
	return func(v visit) error {
		v.Header("X-Fragment", "true")
		if err := s.runBulk(v, create); err != nil {
			v.fail("bulk-error", err)
		}
		return nil
	}
}

func (s *console) runBulk(v visit, create bool) error {
	request, err := s.Batches.Receive(v.Context, v.page.App)
	if err != nil {
		return err
	}
	defer request.Close()
	options := v.Request.URL.Query()
	// The answer names the batch that the user was told of, so that a later one brings the question back.
	agreedAfter := options.Get("again")
	options.Del("again")
	// These fields were typed after a column was mapped to them, so that choice did not decide between the two.
	typedLater := options["typed_later"]
	options.Del("typed_later")
	if !options.Has("finish") {
		options.Set("publish", "mapped") // A CRM's column of notes must not reach the page because of what it is called.
	}
	checkErr := request.Check(v.Context, options)
	if !options.Has("finish") && !request.IsRetry() {
		others, err := request.OtherUploads(v.Request.Context())
		if err != nil {
			return err
		}
		// This comes before any fault, since a new tab lacks the options with which the file was good.
		if len(others) > 0 && others[0].ID != agreedAfter {
			return v.show(http.StatusConflict, "bulk-check", web.BulkCheck{Earlier: others[0], Unfinished: newestUnfinished(others)})
		}
	}
	if unsettled, ok := errors.AsType[*batch.AmbiguousError](checkErr); ok {
		status, cause := v.describe(checkErr)
		return v.show(status, "bulk-check", web.BulkCheck{Preview: unsettled.Table.Preview(sampleRows), Unsettled: cause})
	}
	if checkErr != nil {
		return checkErr
	}
	view := web.BulkCheck{Verdict: request.Verdict, Begun: request.Begun}
	if request.Table != nil {
		view.Returned = request.Table.Columns
	}
	if table := request.Table; table != nil && request.Begun == nil {
		view.Preview, view.Warnings = table.Preview(sampleRows), table.Warnings
	}
	for i, warning := range view.Warnings {
		if slices.Contains(typedLater, warning.Field) {
			view.Warnings[i].Chosen = false
		}
	}
	switch {
	case view.BadRows > 0:
		return v.show(http.StatusBadRequest, "bulk-check", view)
	case view.Asks():
		return v.show(http.StatusConflict, "bulk-check", view)
	case create:
		return request.Create(v.Context)
	}
	return v.show(http.StatusOK, "bulk-check", view)
}

func newestUnfinished(batches []*link.Batch) *link.Batch {
	for _, b := range batches {
		if b.Created < b.Total {
			return b
		}
	}
	return nil
}

func bulkExample(v visit) error {
	headers := []string{"phone", "path", "params.coupon", "utm_campaign", "utm_source"}
	if v.page.Language == web.Chinese {
		headers = []string{"手机号", "路径", "参数.coupon", "utm_campaign", "utm_source"}
	}
	file := sheet.Download(v.Writer, "example", sheet.ForExcel)
	for _, row := range [][]string{
		headers,
		{"13800138000", "item/42", "A1001", "spring-sale", "sms"},
		{"13800138001", "item/43", "A1002", "spring-sale", "sms"},
	} {
		_ = file.Write(row...) // It fails only if the client has gone.
	}
	_ = file.Close()
	return nil
}
