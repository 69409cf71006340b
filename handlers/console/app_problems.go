package console

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/problem"
	web "github.com/deferlink/deferlink/web/console"
)

// standIns are good values for the inputs that cannot just be emptied, being required or needed by another.
var standIns = map[string]string{
	"id": "app", "scheme": "app", "matching.window_seconds": "24", "matching.min_confidence": "80",
	"android.stores": "play", "android.package": "com.example", "android.apk": "https://example.com/app.apk", "android.cert_fingerprints": strings.Repeat("0", 64),
	"ios.team_id": "ABCDE12345", "ios.bundle_id": "com.example", "harmony.bundle_name": "com.example", "wechat.app_id": "wx", "wechat.secret": "secret",
}

// formOrder has the first part of each field's name, as the form goes from top to bottom.
var formOrder = []string{
	"name", "id", "scheme", "timezone", "android", "ios", "page", "icon_url", "wechat", "harmony",
	"first_store", "web_url", "fallback_urls", "matching", "hosts", "report_params", "reengagement_window_seconds", "origins",
}

func inFormOrder(problems []*problem.Error) []*problem.Error {
	place := func(p *problem.Error) int {
		section, _, _ := strings.Cut(web.InputOf(p), ".")
		return slices.Index(formOrder, section)
	}
	slices.SortStableFunc(problems, func(a, b *problem.Error) int { return place(a) - place(b) })
	return problems
}

// otherProblems returns what else is wrong with an app form that was refused. A check stops at its
// first fault, so each bad input is set aside in turn and the form is checked again. Nothing is saved.
func (s *console) otherProblems(v visit, first *problem.Error) (others []*problem.Error) {
	if first.Field == "" {
		return nil
	}
	sent := v.Request.PostForm
	defer func() { v.Request.PostForm = sent }()
	v.Request.PostForm = maps.Clone(sent)
	var setAside []string
	for {
		found, _ := errors.AsType[*problem.Error](s.checkAppForm(v))
		if found == nil || found.Field == "" || slices.Contains(setAside, web.InputOf(found)) {
			return others
		}
		input := web.InputOf(found)
		if input != web.InputOf(first) {
			others = append(others, found)
		}
		setAside = append(setAside, input)
		v.Request.PostForm.Set(input, standIns[input])
		// The stored secret is kept only while the AppID stays the same. With a stand-in AppID the
		// secret would be reported missing, so it gets a stand-in too.
		if input == "wechat.app_id" && v.page.App != nil && v.page.App.WeChat != nil && v.input("wechat.secret") == "" {
			v.Request.PostForm.Set("wechat.secret", standIns["wechat.secret"])
		}
	}
}

func (s *console) checkAppForm(v visit) error {
	app, err := readApp(v, v.page.App)
	if err == nil {
		err = s.Catalog.CheckApp(app, v.page.App)
	}
	if err != nil || v.page.App != nil || app.ID == standIns["id"] {
		return err
	}
	if taken, _ := s.Catalog.App(v.ctx(), app.ID); taken != nil {
		return errIDTaken(app.ID)
	}
	return nil
}

func errIDTaken(id string) error {
	return problem.New(problem.Conflict, `"%s" is taken`, id).Named("taken").At("id")
}
