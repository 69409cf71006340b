package console

import (
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/problem"
)

// The form asks for one name=value a line, but people also paste a query or put several on one line.

// nextParam finds where another name=value begins. Its group is the name with its equals sign.
var nextParam = regexp.MustCompile(`(?:&amp;|[&＆;；,，、\s\x{3000}])+([\pL_][\pL\d_.-]*[=＝])`)

// paramLines is the inverse of readParams.
func paramLines(params map[string]string) string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(params)) {
		value := params[name]
		if _, rest := cutValue(value); rest != "" || isQuotedList(value) {
			value = `"` + value + `"`
		}
		lines = append(lines, name+"="+value)
	}
	return strings.Join(lines, "\n")
}

func readParams(text string) (map[string]string, error) {
	params := make(map[string]string)
	for line := range strings.Lines(text) {
		if err := readParamLine(strings.TrimSpace(line), params); err != nil {
			return nil, err
		}
	}
	return params, nil
}

func readParamLine(line string, params map[string]string) error {
	rest := strings.TrimLeft(line, "?？&")
	// Only what was pasted from a URL has escapes. Elsewhere a percent sign is text.
	isQuery := rest != line
	for rest != "" {
		at := strings.IndexAny(rest, "=＝")
		if at < 0 || strings.Contains(rest[:at], "://") {
			return problem.Invalid("params", "%q must be written as name=value", line).Named("param_line")
		}
		name := strings.TrimSpace(rest[:at])
		typed := strings.TrimSpace(string([]rune(rest[at:])[1:]))
		var value string
		value, rest = cutValue(typed)
		isQuery = isQuery || rest != "" && strings.HasPrefix(typed, value+"&")
		if unescaped, err := url.PathUnescape(value); isQuery && err == nil && !isURL(value) {
			value = unescaped
		}
		if _, repeated := params[name]; repeated {
			return problem.Invalid("params", "%q is given twice", name).Named("param_twice")
		}
		params[name] = value
	}
	return nil
}

// cutValue returns the value that a text starts with, and any parameters that follow it. A URL keeps its own query.
func cutValue(text string) (value, rest string) {
	if isQuotedList(text) {
		return text[1 : len(text)-1], ""
	}
	for _, found := range nextParam.FindAllStringSubmatchIndex(text, -1) {
		value, separator := text[:found[0]], text[found[0]:found[2]]
		if !isURL(value) || strings.ContainsAny(separator, " \t\u3000，；、") {
			return value, text[found[2]:]
		}
	}
	return text, ""
}

// isQuotedList reports whether quotes keep a value whole that looks like several. Other quotes are part of their value.
func isQuotedList(text string) bool {
	return len(text) > 1 && text[0] == '"' && text[len(text)-1] == '"' && nextParam.MatchString(text)
}

func isURL(value string) bool {
	return strings.Contains(value, "://") || strings.Contains(value, "/") && strings.Contains(value, "?")
}
