// Package console draws the console's pages, in English and Chinese. It does no I/O but for writing them.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
)

// Root starts every path of the console.
const Root = "/console"

// Policy is the Content-Security-Policy that the pages work under: nothing inline, and nothing from elsewhere.
const Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

//go:embed templates assets/*.css assets/*.js assets/*.svg
var files embed.FS

// Page is what every screen shows around its own View.
type Page struct {
	Language Language
	URL      *url.URL
	Hosts    link.Hosts
	Now      time.Time
	// FormToken is "" before sign-in.
	FormToken string
	Admin     bool
	ReadOnly  bool
	// Simulated is set if the app holds the history of --demo.
	Simulated bool
	// Capacity is how full the store is.
	Capacity capacity.Level
	// App is nil outside an app. Apps are those that the session may switch to.
	App  *link.App
	Apps []*link.App
	// Deletions are shown with the list of apps.
	Deletions []catalog.Deletion
	// Batch is the one that the query filters by, unless it has been deleted.
	Batch *link.Batch
	// Days has the "from" and "to" that were last chosen, if any.
	Days url.Values
	View any
}

// Render returns the screen of a file in templates/, whole or, if the file defines "fragment", only that.
func (p *Page) Render(screen string) ([]byte, error) {
	set, part := screens()[p.Language][screen], "layout"
	if set.Lookup("fragment") != nil {
		part = "fragment"
	}
	var page bytes.Buffer
	err := set.ExecuteTemplate(&page, part, p)
	return page.Bytes(), err
}

var screens = sync.OnceValue(func() map[Language]map[string]*template.Template {
	names, _ := fs.Glob(files, "templates/*.html")
	all := make(map[Language]map[string]*template.Template)
	for _, language := range []Language{English, Chinese} {
		shared := template.Must(template.New("").Funcs(functions(language)).ParseFS(files, "templates/shared/*.html"))
		all[language] = make(map[string]*template.Template)
		for _, name := range names {
			all[language][strings.TrimSuffix(path.Base(name), ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(files, name))
		}
	}
	return all
})

// Asset returns a style sheet, script or image by its file name.
func Asset(name string) ([]byte, error) { return files.ReadFile("assets/" + name) }

// assetVersion changes with any asset, so that browsers may keep them for good.
var assetVersion = sync.OnceValue(func() string {
	sum := sha256.New()
	entries, _ := files.ReadDir("assets")
	for _, entry := range entries {
		content, _ := Asset(entry.Name())
		sum.Write(content)
	}
	return fmt.Sprintf("%.6x", sum.Sum(nil))
})

// AppPath is the path of an app's first screen, which starts those of its others.
func AppPath(app *link.App) string { return Root + "/apps/" + app.ID }

// Base is the AppPath of the page's app.
func (p *Page) Base() string { return AppPath(p.App) }

// Section names the entry of the menu that the page belongs to.
func (p *Page) Section() string {
	if p.App == nil {
		return ""
	}
	section, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(p.URL.Path, p.Base()), "/"), "/")
	return strings.TrimPrefix(section, "new-")
}

// With returns the page's query with changes, given as names and values. An empty value removes its name.
func (p *Page) With(changes ...string) template.URL {
	query := p.URL.Query()
	query.Del("done")
	query.Del("lang")
	for i := 0; i+1 < len(changes); i += 2 {
		query.Set(changes[i], changes[i+1])
		if changes[i+1] == "" {
			query.Del(changes[i])
		}
	}
	return template.URL("?" + query.Encode()) //nolint:gosec // It is encoded, and can only be a query.
}

// Query returns a parameter of the page's URL.
func (p *Page) Query(name string) string { return p.URL.Query().Get(name) }

// Notice confirms what the request before this one did.
func (p *Page) Notice() string { return p.Language.T(notices[p.Query("done")]) }

// Time shows a time in the app's zone or, outside an app, in UTC.
func (p *Page) Time(at time.Time) string {
	const layout = "2006-01-02 15:04"
	if p.App == nil {
		return at.UTC().Format(layout) + " UTC"
	}
	return at.In(p.App.Zone()).Format(layout)
}

// AppURL is what a link opens in the app.
func (p *Page) AppURL(l *link.Link) string { return l.ReadableURL(p.App) }

// WithDays returns the path of one of the app's screens, with the days that were last chosen on any of them.
func (p *Page) WithDays(screen string, namesAndValues ...string) string {
	query := maps.Clone(p.Days)
	if query == nil {
		query = make(url.Values)
	}
	for pair := range slices.Chunk(namesAndValues, 2) {
		query.Set(pair[0], pair[1])
	}
	return strings.TrimSuffix(p.Base()+screen+"?"+query.Encode(), "?")
}
