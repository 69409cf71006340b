package landing

import (
	"cmp"

	"github.com/deferlink/deferlink/internal/link"
)

// defaultColor is that of the buttons in page.css.
const defaultColor = "#4f46e5"

// BrandColors returns an app's colour and that of readable text on it, both as #rrggbb, for other pages in its brand.
func BrandColors(app *link.App) (background, text string) {
	brand := parseColor(cmp.Or(app.Page.Color, defaultColor))
	return brand.String(), brand.ink().String()
}
