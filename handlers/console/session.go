package console

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/problem"
	web "github.com/deferlink/deferlink/web/console"
)

const (
	sessionCookie = "deferlink_session"
	signInPath    = web.Root + "/sign-in"
	signOutPath   = web.Root + "/sign-out"
	// scriptTokenHeader carries the form token of an upload, whose body is no form.
	scriptTokenHeader = "X-Form-Token" //nolint:gosec // It is a header's name.

	// An address gets 10 wrong keys, and then one more every 10 seconds.
	wrongSignInBurst = 10
	wrongSignInRate  = 0.1
)

var errForeignForm = problem.New(problem.Forbidden, "this form is not from the console, or is from an earlier sign-in; go back and reload it").Named("foreign_form")

type sessionKey struct{}

func (v visit) session() access.Session { return v.MustGet(sessionKey{}).(access.Session) }

// signInForm tells a browser whose key has expired why it is here.
func (s *console) signInForm(v visit) error {
	form := web.Form{Values: url.Values{"next": {pageOfConsole(v.Query("next"))}}}
	if token, _ := v.Cookie(sessionCookie); token != "" {
		if _, err := s.Access.Session(v.ctx(), token); errors.Is(err, access.ErrExpired) {
			form.Problem = access.ErrExpired.At("key")
		}
	}
	return v.show(http.StatusOK, "sign-in", form)
}

// pageOfConsole returns the path and query of an address if they are a page of the console's other than its first, or else "".
func pageOfConsole(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(parsed.Path, web.Root+"/") || path.Clean(parsed.Path) != parsed.Path || strings.Contains(parsed.Path, `\`) {
		return ""
	}
	query := parsed.Query()
	query.Del("done")
	query.Del("lang") // It is in a cookie by now, and the sign-in page may change it.
	return (&url.URL{Path: parsed.Path, RawQuery: query.Encode()}).String()
}

// sendToSignIn remembers the page that was asked for or, for a form that was sent, the page that it was on.
func sendToSignIn(v visit) error {
	v.Abort()
	next := pageOfConsole(v.Request.URL.RequestURI())
	if v.Request.Method != http.MethodGet {
		next = pageOfConsole(v.GetHeader("Referer"))
	}
	if next == "" || v.FullPath() == signOutPath {
		return v.finish(nil, signInPath, "")
	}
	return v.finish(nil, signInPath+"?next="+url.QueryEscape(next), "")
}

func (s *console) signIn(v visit) error {
	if err := v.readForm(); err != nil {
		return err
	}
	next := pageOfConsole(cmp.Or(v.input("next"), v.Query("next")))
	var session access.Session
	err := s.wrongSignIns.Try(s.routes.ClientAddress(v.Context), v.input("key"), func() (err error) {
		session, err = s.Access.SignIn(capacity.Essential(v.ctx()), v.input("key"))
		return err
	})
	if err != nil {
		status, cause := v.describe(err)
		if cause.Code == problem.RateLimited {
			cause = problem.New(problem.RateLimited, "too many wrong keys; wait a little and try again").Named("wrong_keys")
		}
		return v.show(status, "sign-in", web.Form{Values: url.Values{"next": {next}}, Problem: cause.At("key")})
	}
	v.setCookie(sessionCookie, session.Token, access.SessionLifetime)
	return v.finish(nil, cmp.Or(next, web.Root), "")
}

func (s *console) signOut(v visit) error {
	err := s.Access.SignOut(capacity.Essential(v.ctx()), v.session())
	if err == nil {
		v.setCookie(sessionCookie, "", -access.SessionLifetime)
	}
	return v.finish(err, signInPath, "")
}

// requireSession also reads the form of a POST, and checks its token.
func (s *console) requireSession(v visit) error {
	token, _ := v.Cookie(sessionCookie)
	formToken := v.GetHeader(scriptTokenHeader)
	session, err := s.Access.Session(v.ctx(), token)
	if problem.Is(err, problem.Unauthorized) && formToken == "" {
		return sendToSignIn(v)
	}
	if err != nil {
		return err
	}
	v.Set(sessionKey{}, session)
	v.page.FormToken, v.page.Admin, v.page.ReadOnly = session.FormToken(), session.Admin(), session.ReadOnly
	v.page.Capacity = s.Capacity.Level()
	if err := session.Permit(v.Request.Method); err != nil && v.FullPath() != signOutPath {
		return err
	}
	if v.Request.Method != http.MethodPost {
		return nil
	}
	if formToken == "" {
		if err := v.readForm(); err != nil {
			return err
		}
		formToken = v.input("form_token")
	}
	if !session.Signed(formToken) {
		return errForeignForm
	}
	if handlers.Removes(v.Context) {
		v.Request = v.Request.WithContext(capacity.Essential(v.ctx()))
	}
	return nil
}

// requireWriter keeps a read-only key from a form that it could not send.
func requireWriter(v visit) error { return v.session().Permit(http.MethodPost) }

func requireAdmin(v visit) error {
	if !v.page.Admin {
		return problem.New(problem.Forbidden, "this needs the admin key").Named("needs_admin")
	}
	return nil
}

// requireApp refuses another app's key before it looks, so that the key cannot learn which apps exist.
func (s *console) requireApp(v visit) error {
	if !v.session().Covers(v.Param("app")) {
		return problem.New(problem.Forbidden, "this key is for another app").Named("other_app")
	}
	app, err := s.Catalog.LoadApp(v.ctx(), v.Param("app"))
	if err != nil {
		return err
	}
	v.page.Hosts = s.Hosts.Of(app)
	v.page.App = app
	handlers.SetApp(v.Context, app)
	if v.page.Admin {
		v.page.Apps = s.Catalog.Apps()
	}
	v.page.Simulated, err = s.Simulated(v.ctx(), app)
	return err
}
