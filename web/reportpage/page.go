// Package reportpage draws the public page of one row, in English and Chinese. The page has no script.
package reportpage

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	_ "embed" // For the template and the style.
	"encoding/base64"
	"fmt"
	"html/template"
	"strings"

	"github.com/deferlink/deferlink/internal/reportpage"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/web/landing"
)

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	baseStyle string

	pageTemplate = template.Must(template.New("").Parse(pageText))
)

// Notice says why there are no figures.
type Notice string

// The notices.
const (
	Deleted    Notice = "deleted"
	Expired    Notice = "expired"
	BadAddress Notice = "bad-address"
	TryAgain   Notice = "try-again"
)

// Page has either a View or a Notice.
type Page struct {
	Chinese bool
	View    *reportpage.View
	Notice  Notice
}

// Render returns the page, and the Content-Security-Policy that it works under.
func (p Page) Render() (html []byte, policy string, _ error) {
	d := drawing{Page: p}
	style, images := baseStyle, "'self'"
	if p.View != nil {
		background, text := landing.BrandColors(p.View.App)
		style += fmt.Sprintf("header,nav a[aria-current]{background:%s;color:%s}", background, text)
		d.Icon = cmp.Or(p.View.App.IconPath, p.View.App.IconURL)
	}
	if scheme, _, elsewhere := strings.Cut(d.Icon, "://"); elsewhere {
		images += " " + scheme + ":"
	}
	d.Style = template.CSS(style) //nolint:gosec // It is our own file and two colours.
	var page bytes.Buffer
	if err := pageTemplate.Execute(&page, d); err != nil {
		return nil, "", err
	}
	hash := sha256.Sum256([]byte(style))
	policy = fmt.Sprintf("default-src 'none'; style-src 'sha256-%s'; img-src %s; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
		base64.StdEncoding.EncodeToString(hash[:]), images)
	return page.Bytes(), policy, nil
}

// drawing is what the template gets.
type drawing struct {
	Page
	Style template.CSS
	Icon  string
}

// T picks the words in the page's language.
func (d drawing) T(english, chinese string) string {
	if d.Chinese {
		return chinese
	}
	return english
}

// Label names a figure.
func (d drawing) Label(figure results.Metric) string { return reportpage.Label(figure, d.Chinese) }

type choice struct {
	Span  reportpage.Span
	Label string
}

// Spans are the periods on offer.
func (d drawing) Spans() []choice {
	return []choice{
		{reportpage.Week, d.T("7 days", "7 天")},
		{reportpage.Days30, d.T("30 days", "30 天")},
		{reportpage.Days90, d.T("90 days", "90 天")},
		{reportpage.ThisMonth, d.T("This month", "本月")},
		{reportpage.LastMonth, d.T("Last month", "上月")},
	}
}
