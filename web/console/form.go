package console

import (
	"fmt"
	"html/template"
	"net/url"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/problem"
)

// Form is what a form's inputs hold. They are named as the API's fields, so that a problem finds its input.
type Form struct {
	Values  url.Values
	Problem *problem.Error
	// Others are further problems, each of another input.
	Others []*problem.Error
}

// Problems returns all that is wrong with the form.
func (f Form) Problems() []*problem.Error {
	if f.Problem == nil {
		return nil
	}
	return append([]*problem.Error{f.Problem}, f.Others...)
}

// InputOf returns the name of the input that holds a problem's field, which may be an entry of a list.
func InputOf(p *problem.Error) string {
	name, _, _ := strings.Cut(p.Field, "[")
	return name
}

// problemLabel names a problem's input as the form does, after its section where labels repeat.
func (l Language) problemLabel(p *problem.Error) string {
	section, _, _ := strings.Cut(InputOf(p), ".")
	label := l.name(fieldNames, InputOf(p))
	if title, titled := sectionNames[section]; titled {
		return l.T(title) + " · " + label
	}
	return label
}

// PreviewQuery is the query that has the landing page's preview show what an app form holds.
func (f Form) PreviewQuery() template.URL {
	const longest = 201 // What is longer is as bad, and might not fit a URL.
	query := make(url.Values)
	for _, name := range []string{"name", "page.color", "page.open_label", "page.download_label", "page.footer"} {
		query.Set(name, fmt.Sprintf("%.*s", longest, f.Values.Get(name)))
	}
	return template.URL(query.Encode()) //nolint:gosec // It is encoded, and can only be a query.
}

// Field is one input, ready to draw.
type Field struct {
	Name, Label, Hint, Example, Value string
	// Problem is the detail of the form's problem, if this input caused it.
	Problem string
	// Cause is that problem, to be translated.
	Cause *problem.Error
}

// Field describes an input. The label may be followed by a hint and an example.
func (f Form) Field(name, label string, hintAndExample ...string) Field {
	texts := slices.Concat(hintAndExample, []string{"", ""})
	field := Field{Name: name, Label: label, Hint: texts[0], Example: texts[1], Value: f.Values.Get(name)}
	for _, p := range f.Problems() {
		if rest, within := strings.CutPrefix(p.Field, name); within && (rest == "" || rest[0] == '[' || rest[0] == '.') {
			field.Problem, field.Cause = p.Detail, p
		}
	}
	return field
}

// Holds reports whether an input has a value, as a ticked checkbox has.
func (f Form) Holds(name, value string) bool { return slices.Contains(f.Values[name], value) }

// HasProblemIn reports whether any of some inputs has a problem. A name such as "page" stands for all within it.
func (f Form) HasProblemIn(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return f.Field(name, "").Cause != nil })
}
