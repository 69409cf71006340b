package landing

import (
	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/plan"
)

// RenderPreview writes an app's page as a phone shows it, with no script and buttons that lead nowhere.
// Its Content-Security-Policy lets the console frame it, and like the console's allows no other origin,
// so the app's icon_url is left out. The caller releases the body.
func RenderPreview(language *Language, app link.App) (policy string, body *Body) {
	app.IconURL = ""
	page := Page{Language: language, App: &app, Link: new(link.Link), Plan: &plan.Plan{
		OS: fingerprint.Android, Open: plan.Open{Via: plan.ViaScheme, URL: "#"}, Install: plan.Install{Store: link.StorePlay, URL: "#"},
	}}
	return "default-src 'none';base-uri 'none';form-action 'none';frame-ancestors 'self';img-src 'self' data:;style-src " + styleSources(colorStyle(&app)),
		render(page.view(nil))
}
