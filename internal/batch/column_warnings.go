package batch

import (
	"net/url"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/problem"
)

// warnOfColumns gives each column at most one warning about its field. The samples are by column, from noteSamples.
func (t *Table) warnOfColumns(samples []string) {
	for i, column := range t.Columns {
		field := column.Field
		if field == "" && !column.Mapped {
			field = qualifiedField(column.Header)
			if strings.HasPrefix(samples[i], t.app.Scheme+"://") {
				field = "path"
			}
		}
		cause := t.doubtAbout(i, field, clip(samples[i]))
		if cause == nil {
			continue
		}
		t.warn(sheet.Lines{First: t.header.Line, Count: 1}, cause)
		warning := &t.Warnings[len(t.Warnings)-1]
		warning.Column, warning.Field, warning.Chosen = i+1, field, column.Mapped
	}
}

func (t *Table) doubtAbout(at int, field, sample string) *problem.Error {
	column := t.Columns[at]
	_, isTyped := t.typed[field]
	isHidden := slices.ContainsFunc(t.file.HiddenColumns, func(span sheet.Span) bool { return span.First <= at && at <= span.Last })
	switch {
	case field == "":
		return nil
	case column.Field == "":
		if sample == "" || t.columnOf(field) >= 0 || t.choices.Import {
			return nil
		}
		return problem.New(problem.MalformedBody, "the column %q seems to be meant for the links, but is not used until it is mapped", column.Header).Named("unused_column")
	case isTyped && sample != "":
		return problem.New(problem.MalformedBody,
			"the column %q has values such as %q, which replace the one given for all rows", column.Header, sample).Named("overriding_column")
	case column.Mapped:
		return nil
	case isHidden:
		return problem.New(problem.MalformedBody, "the column %q is hidden, but sets %s", column.Header, field).Named("hidden_column")
	case field == "description" && fieldOf(column.Header) != "":
		return problem.New(problem.MalformedBody, "the column %q is shown on each link's page; map it to none if it is private", column.Header).Named("published_column")
	case t.choices.PublishMapped && !t.choices.Import && sample != "" && mayBePrivate(column):
		return problem.New(problem.MalformedBody,
			"the column %q has values such as %q, which anyone who has the link can read", column.Header, sample).Named("readable_column")
	}
	return nil
}

// mayBePrivate reports whether a column sets something that a link gives away, under a header that a list could have for its own ends.
// A CRM's "source" says where a customer came from, but "utm_source" and "campaign.source" are written for links.
func mayBePrivate(column Column) bool {
	header := fold(column.Header)
	if column.Field == "code" {
		return strings.HasPrefix(header, "code")
	}
	return strings.HasPrefix(column.Field, "campaign.") && !strings.HasPrefix(header, "utm") && !strings.EqualFold(column.Header, column.Field)
}

// noteSamples keeps each column's first value that is not the one given for all rows.
func (t *Table) noteSamples(row sheet.Row, samples []string) {
	for i, column := range t.Columns {
		if samples[i] == "" && row.Cell(i) != t.typed[column.Field] {
			samples[i] = row.Cell(i)
		}
	}
}

// noteTyped keeps a value that is given for all rows, and each parameter that is written inside it.
func (t *Table) noteTyped(field, value string) {
	t.typed[field] = value
	query := ""
	switch field {
	case "path":
		_, query, _ = strings.Cut(value, "?")
	case "params":
		query = strings.TrimPrefix(value, "?")
	}
	params, _ := url.ParseQuery(query) // A bad one is refused with the link.
	for name := range params {
		t.typed[paramPrefix+name] = params.Get(name)
	}
}

// FaultOfAllRows returns the fault of a verdict that no row can mend, because it lies in what was given for all of them, or nil.
func (t *Table) FaultOfAllRows(verdict Verdict) error {
	for _, fault := range verdict.Faults {
		_, isTyped := t.typed[fault.Field]
		// Parameters come from several columns at once, so their faults stay with the rows.
		if (isTyped || fault.Field == "expires_at") && t.columnOf(fault.Field) < 0 && fault.Field != "params" {
			return &AmbiguousError{t, fault.Cause}
		}
	}
	return nil
}
