package batch

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/width"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

const (
	// shortURLColumn is the column that the result adds, or fills anew if the file has it.
	shortURLColumn = "short_url"
	paramPrefix    = "params."
	// refField stores a column as its rows' reference, and noField only passes a column through.
	// Both must be chosen by mapping; no header selects them.
	refField = "ref"
	noField  = "none"
)

// fieldOfHeader finds a field by its name or one of its other headers, once that is folded.
var fieldOfHeader = func() map[string]string {
	fields := make(map[string]string)
	add := func(field string, others ...string) {
		fields[fold(field)] = field
		for _, header := range others {
			fields[fold(header)] = field
		}
	}
	for _, field := range link.Fields() {
		add(field.Name, field.Headers...)
	}
	add(shortURLColumn, "short link", "短链接", "短链")
	return fields
}()

// fieldOfLabel has the console's labels that are no headers already. A column with such a label yields to any other column for its field.
var fieldOfLabel = func() map[string]string {
	fields := make(map[string]string)
	for _, field := range link.Fields() {
		for _, label := range []string{fold(field.Label), fold(field.ChineseLabel)} {
			if fieldOfHeader[label] == "" {
				fields[label] = field.Name
			}
		}
	}
	return fields
}()

// PublicFields are the fields that a column can set whose values anyone with the link sees.
func PublicFields() []string { return fieldsThatAre(true) }

// OwnFields are the others, and the column that receives the short URLs.
func OwnFields() []string { return append(fieldsThatAre(false), shortURLColumn) }

func fieldsThatAre(public bool) (names []string) {
	for _, field := range link.Fields() {
		if field.Public == public {
			names = append(names, field.Name)
		}
	}
	return names
}

var paramHeader = regexp.MustCompile(`^((?i:params?|parameters?)|参数)(?:\s*[.:：_]\s*|\s+)(.+)$`)

// Column is a column of a table.
type Column struct {
	Header string `json:"header"`
	// Field is the link field that it sets, or "" if it only comes back in the result.
	Field string `json:"field,omitempty"`
	// Mapped is whether an option chose the field.
	Mapped bool `json:"-"`
	// Withheld is the public field that the header names, if the column sets it only when mapped.
	Withheld string `json:"-"`
	// Unsure is whether the header may be a field's, misspelt.
	Unsure bool `json:"-"`
}

// Param is the name of the app's parameter that the column sets, or "".
func (c Column) Param() string {
	if name, isParam := strings.CutPrefix(c.Field, paramPrefix); isParam {
		return name
	}
	return ""
}

func fold(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, width.Fold.String(header))
}

func knownField(header string) string {
	folded := fold(header)
	return cmp.Or(fieldOfHeader[folded], fieldOfLabel[folded])
}

func fieldOf(header string) string {
	header = instruction.ReplaceAllString(header, "")
	if field := cmp.Or(knownField(header), fieldInBothLanguages(header)); field != "" {
		return field
	}
	parts := paramHeader.FindStringSubmatch(qualifier.ReplaceAllString(header, ""))
	if parts == nil {
		return ""
	}
	// Apps tell itemId from itemid, so a name keeps its case unless the whole header was put in capitals.
	prefix, name := parts[1], parts[2]
	if lower := strings.ToLower(name); prefix != strings.ToLower(prefix) && (name == strings.ToUpper(name) || name[1:] == lower[1:]) {
		name = lower
	}
	return paramPrefix + name
}

// columnName is what a spreadsheet calls a column: A for 0.
func columnName(index int) string {
	name, _ := excelize.ColumnNumberToName(index + 1)
	return name
}

// readColumns gives each column the field that is mapped to it, or else the one that its header names.
// With an error, it still returns the columns as far as they are settled.
func readColumns(headers []string, options TableOptions) ([]Column, error) {
	columns := make([]Column, len(headers))
	for i, header := range headers {
		columns[i] = Column{Header: header, Field: fieldOf(header)}
		if options.PublishMapped && slices.Contains(PublicFields(), columns[i].Field) {
			columns[i] = Column{Header: header, Withheld: columns[i].Field}
		}
	}
	if options.Import {
		readExportColumns(columns)
	}
	for _, key := range slices.Sorted(maps.Keys(options.Map)) {
		if err := mapColumn(columns, key, strings.TrimSpace(options.Map[key])); err != nil {
			return columns, err
		}
	}
	for i, column := range columns {
		isLabel := fieldOfLabel[fold(column.Header)] != ""
		outranks := func(other Column) bool {
			return other.Field == column.Field && (other.Mapped || isLabel && fieldOfLabel[fold(other.Header)] == "")
		}
		if !column.Mapped && slices.ContainsFunc(columns, outranks) {
			columns[i].Field = ""
		}
	}
	return columns, checkColumns(columns, !options.Import)
}

// mapColumn takes a header, a column's letter, or its place as in #2.
func mapColumn(columns []Column, key, target string) error {
	at := -1
	for _, matches := range []func(int) bool{
		func(i int) bool { return key == "#"+strconv.Itoa(i+1) },
		func(i int) bool { return key == columns[i].Header },
		func(i int) bool { return fold(key) != "" && fold(key) == fold(columns[i].Header) },
		func(i int) bool { return key == columnName(i) },
	} {
		for i := 0; at < 0 && i < len(columns); i++ {
			if matches(i) {
				at = i
			}
		}
	}
	field := fieldOf(target)
	switch {
	case at < 0:
		return problem.Invalid("map."+key, "the file has no column %q", key).Named("no_column")
	case strings.EqualFold(target, refField):
		field = refField
	case field == "" && !strings.EqualFold(target, noField):
		return problem.Invalid("map."+key, "%q is not a field; use one such as path or params.NAME, or ref or none", target).Named("no_field")
	}
	columns[at].Field, columns[at].Mapped, columns[at].Withheld = field, true, ""
	return nil
}

// checkColumns looks for misspelt headers only if people have typed them. A service's export has many columns that we do not know.
func checkColumns(columns []Column, typed bool) error {
	headerOf := make(map[string]string)
	for _, column := range columns {
		if other, repeated := headerOf[column.Field]; repeated && column.Field != "" {
			return problem.New(problem.MalformedBody, "the columns %q and %q both set %s; map one to none, or remove it", other, column.Header, column.Field).Named("columns_clash")
		}
		headerOf[cmp.Or(column.Field, column.Withheld)] = column.Header
	}
	for i, column := range columns {
		meant := ""
		if typed && column.Field == "" && !column.Mapped && fieldOf(column.Header) == "" {
			meant = misspelt(instruction.ReplaceAllString(column.Header, ""))
		}
		if _, present := headerOf[meant]; meant != "" && !present {
			columns[i].Unsure = true
			return problem.New(problem.UnknownField,
				`the column %q looks like a misspelling of %s; map it to that field, or to none if it is a column of your own`, column.Header, meant).Named("misspelt_column")
		}
	}
	return nil
}

// misspelt returns the field that a header is a slip or two away from, or "".
func misspelt(header string) (meant string) {
	if prefix, name, dotted := strings.Cut(header, "."); dotted && (slips(fold(prefix), "params") == 1 || slips(fold(prefix), "param") == 1) {
		return paramPrefix + name
	}
	folded := fold(header)
	for known, field := range fieldOfHeader {
		const shortest, long = 4, 9
		allowed := 1
		if len(known) >= long {
			allowed = 2
		}
		// A header with another first letter is another word: "mode" is not a slip for
		// "code". Chinese headers are never taken for slips.
		alike := folded != "" && len(known) >= shortest && known[0] <= unicode.MaxASCII && known[0] == folded[0]
		if alike && field != shortURLColumn && field != "host" && slips(folded, known) <= allowed && (meant == "" || field < meant) {
			meant = field
		}
	}
	return meant
}

// slips counts the letters added, dropped, changed or swapped between two words, up to 3.
func slips(a, b string) int { return slipsWithin(a, b, 3) }

func slipsWithin(a, b string, limit int) int {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" || limit == 0 {
		return min(limit, len(a)+len(b))
	}
	fewest := min(slipsWithin(a[1:], b, limit-1), slipsWithin(a, b[1:], limit-1), slipsWithin(a[1:], b[1:], limit-1))
	if len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] {
		fewest = min(fewest, slipsWithin(a[2:], b[2:], limit-1))
	}
	return 1 + fewest
}
