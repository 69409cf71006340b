package console

import (
	"net/url"
	"slices"
	"strings"
	"unicode"
)

// inputs ties a form's inputs, by name, to the fields of one app or link, for filling the form and for reading it.
type inputs struct {
	texts map[string]*string
	lists map[string]*[]string
	ticks map[string]*bool
}

func (in inputs) values(listSeparator string) url.Values {
	values := make(url.Values)
	for name, text := range in.texts {
		values.Set(name, *text)
	}
	for name, list := range in.lists {
		values.Set(name, strings.Join(*list, listSeparator))
	}
	for name, ticked := range in.ticks {
		if *ticked {
			values.Set(name, "on")
		}
	}
	return values
}

func (in inputs) read(v visit) {
	for name, text := range in.texts {
		*text = v.input(name)
	}
	for name, list := range in.lists {
		*list = readList(name, v.input(name), *list)
	}
	for name, ticked := range in.ticks {
		*ticked = v.input(name) != ""
	}
}

// readList splits an input into its entries. One that the list already has stays whole, whatever the API let it hold.
func readList(name, text string, before []string) (entries []string) {
	for entry := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("\n,，、;；", r) }) {
		entry = strings.TrimSpace(entry)
		switch {
		case entry == "":
		case slices.Contains(before, entry), name == "android.cert_fingerprints": // Tools print fingerprints with spaces.
			entries = append(entries, entry)
		case name == "open_params", name == "report_params":
			entries = append(entries, paramNames(entry)...)
		default:
			entries = append(entries, strings.Fields(entry)...)
		}
	}
	return entries
}

// paramNames reads "inviter channel", and also an example such as "?inviter=7&channel=sms" or "{id}".
func paramNames(text string) (names []string) {
	text = strings.NewReplacer("＝", "=", " = ", "=", "= ", "=").Replace(text)
	if _, query, isAddress := strings.Cut(text, "?"); isAddress {
		text = query
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("？&＆{}", r) }) {
		name, _, _ := strings.Cut(word, "=")
		names = append(names, name)
	}
	return names
}
