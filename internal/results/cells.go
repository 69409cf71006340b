package results

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/internal/money"
	"github.com/deferlink/deferlink/internal/problem"
)

// Units say how a download writes money.
type Units string

// The units. An amount of 150.00 is 15000 in Minor ones.
const (
	Minor Units = "minor"
	Major Units = "major"
)

// ParseUnits reads the name of some units. The default is Minor.
func ParseUnits(text string) (Units, error) {
	units := cmp.Or(Units(strings.ToLower(strings.TrimSpace(text))), Minor)
	if units != Minor && units != Major {
		return "", problem.Invalid("units", "must be minor or major").Named("units")
	}
	return units, nil
}

// Headings name the columns of some figures, as a breakdown's sort takes them.
func Headings(columns []Metric) []string {
	headings := make([]string, len(columns))
	for i, column := range columns {
		headings[i] = string(column)
	}
	return headings
}

// Cells writes some of the figures as numbers.
func (f Figures) Cells(columns []Metric, units Units) []string {
	cells := make([]string, len(columns))
	for i, column := range columns {
		if currency := column.Currency(); currency != "" && units == Major {
			cells[i] = money.Major(f.Of(column), currency)
		} else {
			cells[i] = strconv.FormatInt(f.Of(column), 10)
		}
	}
	return cells
}

// GapsHeading names the last column of a download that may lack something.
const GapsHeading = "incomplete"

// Cell is that column's text for a day, or with "" for the whole period.
func (g Gaps) Cell(date string) string { return strings.Join(g.Reasons(date), " ") }
