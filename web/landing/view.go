package landing

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/plan"
)

// view is what page.qtpl shows of a Page.
type view struct {
	Page
	// words are the language's, with the app's own labels.
	words                     *Language
	title, description, cover string
	// script is nil in a preview.
	script *fixedPart
}

func (p *Page) view(script *fixedPart) *view {
	v := &view{Page: *p, words: p.Language.Labelled(p.App), script: script}
	if p.Gone {
		gone := p.Language.notices[Gone]
		v.title = gone.title
		if v.leadsToApp() {
			v.description = gone.text
		}
	} else {
		v.title, v.description, v.cover = cmp.Or(p.Link.Title, p.App.Name), p.Link.Description, p.Link.ImageURL
	}
	return v
}

func (v *view) onPhone() bool {
	return v.Plan.OS != fingerprint.Desktop && v.Plan.OS != fingerprint.UnknownOS
}

// leadsToApp reports whether the page of a link that is gone has a button for the app. A computer gets none.
func (v *view) leadsToApp() bool { return v.onPhone() && firstWay(v.Plan).URL != "" }

func (v *view) forPreviewer() bool { return v.Plan.Environment == fingerprint.Bot }

// shareImage is a whole URL, as previewers need.
func (v *view) shareImage() string {
	if v.cover != "" || v.App.IconPath == "" {
		return cmp.Or(v.cover, v.App.IconURL)
	}
	return v.Plan.ShareURL[:max(0, strings.LastIndexByte(v.Plan.ShareURL, '/'))] + v.App.IconPath
}

func iconSource(app *link.App) string { return cmp.Or(app.IconPath, app.IconURL) }

// initial stands in for an app's icon.
func initial(app *link.App) string {
	_, width := utf8.DecodeRuneInString(app.Name)
	return app.Name[:width]
}

func (v *view) qrPath() string {
	return QRRoot + v.Plan.ShareURL[strings.LastIndexByte(v.Plan.ShareURL, '/')+1:]
}

// firstWay is how the Open button works before any WeChat tag covers it.
func firstWay(planned *plan.Plan) *plan.Open { return cmp.Or(planned.Open.Next, &planned.Open) }

func mayGuide(planned *plan.Plan) bool {
	way := firstWay(planned)
	return way.Via == plan.ViaGuide || way.Fallback == plan.FallbackGuide || planned.Install.Store == plan.StoreGuide ||
		planned.IfTouch != nil && mayGuide(planned.IfTouch)
}

// hintHref leads to the written hint where the script would draw the guide.
const hintHref = "#hint"

func openHref(way *plan.Open) string {
	if way.Via == plan.ViaGuide {
		return hintHref
	}
	return way.URL
}

func installHref(install *plan.Install) string {
	if install.Store == plan.StoreGuide {
		return hintHref
	}
	return install.URL
}

// onTheWeb lets only a web URL or a path into an attribute, since escaping does not stop a javascript: URL.
// A plan's URLs need other schemes, and are built from an app's scheme and addresses, which are checked when they are saved.
func onTheWeb(address string) string {
	scheme, _, _ := strings.Cut(address, ":")
	if strings.HasPrefix(address, "/") || strings.EqualFold(scheme, "https") || strings.EqualFold(scheme, "http") {
		return address
	}
	return "about:invalid"
}
