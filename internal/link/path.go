package link

import (
	"cmp"
	"maps"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/deferlink/deferlink/internal/problem"
)

// noHost starts the Path of a URL such as shop:///item/42. Fewer slashes are only a way to type item/42.
const noHost = "///"

var leadingScheme = regexp.MustCompile(`^(?i:[a-z][a-z0-9+.-]*://|(?:javascript|vbscript|data):)`)

// normalizePath also takes a whole pasted deep link: the app's scheme is dropped, and
// the query moves into Params but for the names that it repeats. A lone "/" is the home screen.
func (l *Link) normalizePath(app *App) error {
	path, scheme, limit := strings.TrimSpace(l.Path), app.Scheme, maxPath
	if isHTTPS(path) {
		limit = maxURL
	}
	switch {
	case path == "":
		return problem.Invalid("path", `is required: what follows %s:// in the app's URL, or "/" for the home screen`, scheme).Named("path_required")
	case len(path) > limit:
		return problem.Invalid("path", "has %d bytes; the limit is %d", len(path), limit).Named("too_many_bytes")
	case !utf8.ValidString(path) || strings.ContainsFunc(path, unicode.IsControl):
		return problem.Invalid("path", "holds a control character or invalid UTF-8").Named("control_or_not_utf8")
	}
	if typed, rest, found := strings.Cut(path, ":/"); found && strings.EqualFold(typed, scheme) {
		path = "/" + rest
		if !strings.HasPrefix(path, "//") { // shop:/item/42 has no host either.
			path = "//" + path
		}
	}
	path, fragment, hasFragment := strings.Cut(path, "#")
	path, query, _ := strings.Cut(path, "?")
	path, err := normalScreen(path, app)
	if err != nil {
		return err
	}
	repeats, err := l.adoptQuery(query)
	if err != nil {
		return err
	}
	path = AppendQuery(path, repeats)
	if hasFragment {
		path += "#" + fragment
	}
	if isHTTPS(path) && len(path) > maxPath {
		return problem.Invalid("path", "has %d bytes; the limit is %d", len(path), maxPath).Named("too_many_bytes")
	}
	l.Path = cmp.Or(strings.TrimSpace(path), "/")
	return nil
}

// normalScreen takes the part of a path before its query and its fragment.
func normalScreen(path string, app *App) (string, error) {
	if isHTTPS(path) {
		return normalSitePage(path, app)
	}
	screen := strings.TrimLeftFunc(path, func(r rune) bool { return r == '/' || unicode.IsSpace(r) })
	if leadingScheme.MatchString(screen) {
		return "", problem.Invalid("path", "must be what follows %s:// in the app's URL, or an https URL on its own site; any other web page goes in web_url", app.Scheme).Named("path_is_url")
	}
	if strings.HasPrefix(path, noHost) {
		return path, nil
	}
	return screen, nil
}

// adoptQuery moves a query into Params, and returns the pairs of the names that it repeats, which a map cannot hold.
func (l *Link) adoptQuery(query string) (repeats string, err error) {
	if query == "" {
		return "", nil
	}
	params, counts := make(map[string]string), make(map[string]int)
	maps.Copy(params, l.Params)
	for name, value := range queryPairs(query) {
		if old, set := params[name]; set && old != value && counts[name] == 0 {
			return "", problem.Invalid("path", "its query gives the parameter %q a second value", name).Named("param_second_value")
		}
		if err := checkParam(name, value); err != nil {
			return "", err
		}
		counts[name]++
		if counts[name] == 1 {
			params[name] = value
		} else {
			delete(params, name)
		}
	}
	var kept []string
	for pair := range strings.SplitSeq(query, "&") {
		if counts[nameInPair(pair)] > 1 {
			kept = append(kept, strings.ReplaceAll(pair, " ", "+"))
		}
	}
	l.Params = params
	return strings.Join(kept, "&"), nil
}

// splitPath returns the parts of a normalized Path. The fragment has its "#".
func (l *Link) splitPath() (screen, repeats, fragment string) {
	screen, _, _ = strings.Cut(l.Path, "#")
	fragment = l.Path[len(screen):]
	screen, repeats, _ = strings.Cut(screen, "?")
	return screen, repeats, fragment
}

// RepeatedParams returns the names in the query of a normalized Path. They are those that Params cannot hold.
func (l *Link) RepeatedParams() (names []string) {
	_, repeats, _ := l.splitPath()
	if repeats == "" {
		return nil
	}
	for name := range queryPairs(repeats) {
		names = append(names, name)
	}
	return names
}

var (
	wideDelimiter = regexp.MustCompile(`[？＆][\w.-]+[=＝]|[?&][\w.-]+＝|＃/|^[\w.-]+：/|^[\w-]+／`)
	leadingSite   = regexp.MustCompile(`(?i)^(?:www\.|(?:[a-z0-9-]+\.)+[a-z]{2,}/)`)
)

// HasWideDelimiter reports whether the path seems to have been typed with a full-width ？, ＆ or ＝, which no URL parser splits at.
func (l *Link) HasWideDelimiter() bool {
	for name, value := range l.Params {
		if wideDelimiter.MatchString("&" + name + "=" + value) {
			return true
		}
	}
	return wideDelimiter.MatchString(l.Path)
}

// PathLooksLikeSite reports whether the path seems to be a web address without its https://. Some apps do route such URLs.
func (l *Link) PathLooksLikeSite() bool { return leadingSite.MatchString(l.Path) }
