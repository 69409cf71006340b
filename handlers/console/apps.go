package console

import (
	"net/http"

	"github.com/deferlink/deferlink/internal/link"
	web "github.com/deferlink/deferlink/web/console"
)

const appsPath = web.Root + "/apps"

// home leads to the session's app if it has only one.
func (s *console) home(v visit) error {
	if !v.page.Admin {
		return v.finish(nil, appsPath+"/"+v.session().App, "")
	}
	if apps := s.Catalog.Apps(); len(apps) == 1 {
		return v.finish(nil, web.AppPath(apps[0]), "")
	}
	return v.finish(nil, appsPath, "")
}

func (s *console) listApps(v visit) error {
	apps, err := s.Catalog.LoadApps(v.ctx())
	if err != nil {
		return err
	}
	if v.page.Deletions, err = s.Catalog.Deletions(v.ctx()); err != nil {
		return err
	}
	return v.show(http.StatusOK, "apps", apps)
}

func appForm(v visit) error {
	app := v.page.App
	if app == nil {
		app = &link.App{Matching: link.DefaultMatching()}
	}
	return v.showAppForm(http.StatusOK, web.Form{Values: appValues(app)})
}

func (v visit) showAppForm(status int, form web.Form) error {
	v.Header("Content-Security-Policy", web.Policy+"; frame-src 'self'") // For the landing page's preview.
	return v.show(status, "app-form", form)
}

func (s *console) saveApp(v visit) error {
	save, notice := s.changeApp, "saved"
	if v.page.App == nil {
		save, notice = s.createApp, "app-created"
	}
	app, err := save(v)
	if err != nil {
		status, form := v.refused(err)
		problems := inFormOrder(append(s.otherProblems(v, form.Problem), form.Problem))
		form.Problem, form.Others = problems[0], problems[1:]
		return v.showAppForm(status, form)
	}
	return v.finish(nil, web.AppPath(app)+"/setup", notice)
}

// createApp does not replace an app, as a PUT would.
func (s *console) createApp(v visit) (*link.App, error) {
	app, err := readApp(v, nil)
	if err != nil {
		return nil, err
	}
	saved, _, err := s.Catalog.EditApp(v.ctx(), app.ID, func(old *link.App) (*link.App, error) {
		if old != nil {
			return nil, errIDTaken(app.ID)
		}
		return app, nil
	})
	return saved, err
}

func (s *console) changeApp(v visit) (*link.App, error) {
	sent := v.Request.PostForm
	return s.Catalog.ChangeApp(v.ctx(), v.page.App, func(old *link.App) (*link.App, error) {
		if err := v.rebase(sent, appValues(old)); err != nil {
			return nil, err
		}
		return readApp(v, old)
	})
}

func (s *console) setAppDisabled(disabled bool, notice string) func(visit) error {
	return func(v visit) error {
		return v.finish(s.Catalog.SetAppDisabled(v.ctx(), v.page.App, disabled), v.page.Base()+"/settings", notice)
	}
}
