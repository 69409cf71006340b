package link

import (
	"net/url"
	"slices"
	"strings"
)

// Destination is the screen in an app that a visit leads to.
type Destination struct {
	URL           string            `json:"url"`
	Path          string            `json:"path"`
	Params        map[string]string `json:"params"`
	RequiresLogin bool              `json:"requires_login"`
}

// Destination joins the link with a visitor's parameters. Those that the link
// no longer opens to visitors are left out. Params has each name's first value.
func (l *Link) Destination(app *App, visitor map[string]string) Destination {
	l = l.Filled(visitor)
	screen, repeats, fragment := l.splitPath()
	params := make(map[string]string, len(l.Params)+len(visitor))
	for _, p := range l.appendOwn(l.appendOpen(make([]param, 0, maxOpenParams), visitor), repeats) {
		if _, set := params[nameOf(p.key)]; !set {
			params[p.key] = p.value
		}
	}
	_, screen = splitSite(screen)
	destination := Destination{Path: strings.TrimLeft(screen, "/") + fragment, Params: params, RequiresLogin: l.RequiresLogin}
	if l.LeadsToSite() {
		destination.URL = MergeQuery(l.sitePage(), string(appendParams(nil, l.appendOpen(nil, visitor))))
	} else {
		destination.URL = l.AppURL(app, visitor)
	}
	return destination
}

// AppURL is the URL, in the app's scheme, by which a browser starts the app. It is also that of the Destination, unless the link LeadsToSite.
func (l *Link) AppURL(app *App, visitor map[string]string) string {
	l = l.Filled(visitor)
	screen, _, _ := l.splitPath()
	_, screen = splitSite(screen)
	if strings.HasPrefix(screen, noHost) {
		screen = screen[len("//"):]
	} else {
		screen = strings.TrimPrefix(screen, "/")
	}
	return l.urlFrom(append(append(make([]byte, 0, 256), app.Scheme...), "://"...), screen, visitor)
}

// urlFrom adds a screen, the parameters and the fragment to the start of a URL.
func (l *Link) urlFrom(address []byte, screen string, visitor map[string]string) string {
	_, repeats, fragment := l.splitPath()
	address = appendEscaped(address, escapeStrayPercents(screen), keptInPath)
	if params := l.appendOwn(l.appendOpen(make([]param, 0, maxOpenParams), visitor), repeats); len(params) > 0 {
		address = appendParams(append(address, '?'), params)
	}
	if fragment != "" {
		address = appendEscaped(append(address, '#'), escapeStrayPercents(fragment[1:]), keptInPath)
	}
	return string(address)
}

// appendOpen adds the visitor's values of the names that the link opens, with the repeats last.
func (l *Link) appendOpen(params []param, visitor map[string]string) []param {
	for _, name := range l.OpenParams {
		if value, given := visitor[name]; given {
			params = append(params, param{name, value})
		}
	}
	if len(params) == len(visitor) {
		return params
	}
	for key, value := range visitor {
		if name := nameOf(key); name != key && slices.Contains(l.OpenParams, name) {
			params = append(params, param{key, value})
		}
	}
	return params
}

// appendOwn adds the link's values of the names that params lacks: from Params, then from the query in Path.
func (l *Link) appendOwn(params []param, repeats string) []param {
	has := func(params []param, name string) bool {
		return slices.ContainsFunc(params, func(set param) bool { return set.key == name })
	}
	for name, value := range l.Params {
		if !has(params, name) {
			params = append(params, param{name, value})
		}
	}
	if repeats == "" {
		return params
	}
	settled := len(params)
	for name, value := range queryPairs(repeats) {
		if !has(params[:settled], name) {
			params = append(params, param{name, value})
		}
	}
	return params
}

// Escape percent-encodes a query value. A space becomes %20, because Android
// and iOS do not read a plus sign as one.
func Escape(value string) string {
	return string(appendEscaped(make([]byte, 0, 512), value, keptInQuery))
}

// The bytes that need no escape. A path keeps the escapes already in it.
var keptInQuery, keptInPath = alphanumericAnd("-._~"), alphanumericAnd("%/-._~!$&'()*+,;=:@?")

func alphanumericAnd(punctuation string) *[256]bool {
	var kept [256]bool
	for c := range kept {
		kept[c] = isAlphanumeric(byte(c)) || strings.IndexByte(punctuation, byte(c)) >= 0
	}
	return &kept
}

func appendEscaped(to []byte, text string, kept *[256]bool) []byte {
	const hex = "0123456789ABCDEF"
	start := 0
	for i := range len(text) {
		if c := text[i]; !kept[c] {
			to, start = append(append(to, text[start:i]...), '%', hex[c>>4], hex[c&15]), i+1
		}
	}
	return append(to, text[start:]...)
}

func escapeStrayPercents(text string) string {
	if !strings.Contains(text, "%") {
		return text
	}
	var escaped strings.Builder
	for i := range len(text) {
		escaped.WriteByte(text[i])
		if text[i] == '%' && (i+2 >= len(text) || !isHex(text[i+1]) || !isHex(text[i+2])) {
			escaped.WriteString("25")
		}
	}
	return escaped.String()
}

func isHex(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'f' || 'A' <= c && c <= 'F'
}

func isAlphanumeric(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}

// readableEscapes keeps the escapes without which one value would read as two, or as a fragment.
var readableEscapes = strings.NewReplacer("%26", "%2526", "%23", "%2523", "%3F", "%253F")

// ReadableURL is what the link opens in the app, written for people. A template is shown with its placeholders.
func (l *Link) ReadableURL(app *App) string {
	shown := *l
	shown.Sharing.Enabled = l.Share != nil
	address := shown.Destination(app, l.FixedParams()).URL
	if readable, err := url.PathUnescape(readableEscapes.Replace(address)); err == nil {
		return readable
	}
	return address
}
