package console

import (
	"context"
	"net/http"

	"github.com/deferlink/deferlink/handlers"
)

// once guards a POST that answers with a secret. Other POSTs redirect, so that a reload repeats nothing, but a
// secret must be neither stored nor put in a URL. The form carries an id from the "once" template instead.
// If the same form comes again, the browser is sent to its page with a notice, and nothing is done.
func (s *console) once(notice string, handle func(visit) error) func(visit) error {
	return func(v visit) error {
		if v.input("form_id") == "" {
			return handle(v) // The page is from an earlier release.
		}
		// The inputs count too, because Back can bring up a used form, which is then filled in anew.
		content := v.Request.URL.Path + "?" + v.Request.PostForm.Encode()
		first, err := s.Access.ClaimForm(v.ctx(), v.session(), content)
		if err != nil {
			return err
		}
		if !first {
			handlers.Unrecorded(v.Context)
			return v.finish(nil, v.Request.URL.EscapedPath(), notice)
		}
		err = handle(v)
		status := v.Writer.Status()
		if err != nil {
			status, _ = v.describe(err)
		}
		// Only a refusal is sure to have changed nothing.
		if status >= http.StatusBadRequest && status < http.StatusInternalServerError {
			_ = s.Access.ReleaseForm(context.WithoutCancel(v.ctx()), v.session(), content) // The user is told of the refusal.
		}
		return err
	}
}
