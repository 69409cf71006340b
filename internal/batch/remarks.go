package batch

import (
	"regexp"
	"strings"
	"unicode"
)

// What people add to a header's name.
var (
	// instruction says only how to fill the column in, so the header means the same without it.
	instruction = regexp.MustCompile(`(?i)\s*[(（\[【]\s*(` + necessity + `|e\.?g\b|example|例|如|格式|yyyy|yes/no|true/false|是/否)[^)）\]】]*[)）\]】]\s*` +
		`|[\s:：–—-]+(` + necessity + `)$|^(` + necessity + `)[\s:：–—-]+|^[*＊]\s*|\s*[*＊]$`)
	// qualifier may change what the name means, as in "Title (job)".
	qualifier = regexp.MustCompile(`\s*[(（【].*[)）】]$|\s+\[.*\]$|\s*\n.*$`)
)

const necessity = `required|optional|mandatory|非?必[填须需选]项?|[选選]填项?|可选`

// fieldInBothLanguages returns the field of a header that names it twice, as "路径 (path)" does, or "".
func fieldInBothLanguages(header string) string {
	var chinese, other strings.Builder
	for _, r := range header {
		if unicode.Is(unicode.Han, r) {
			chinese.WriteRune(r)
		} else {
			other.WriteRune(r)
		}
	}
	if field := knownField(chinese.String()); field == knownField(other.String()) {
		return field
	}
	return ""
}

// qualifiedField returns the field that a header would name without its qualifier, or "".
func qualifiedField(header string) string {
	if fieldOf(header) != "" {
		return ""
	}
	return fieldOf(qualifier.ReplaceAllString(header, ""))
}
