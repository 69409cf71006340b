package results

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/money"
)

// A figure can be chosen by itself, as "events.register", or with its whole family, as "events".

const (
	retainedFamily Metric = "retained"
	// maxEventName is the limit of events themselves.
	maxEventName = 64
)

// ParseFigure reads the name of a figure or of a family, as a breakdown's row has them.
func ParseFigure(text string) (figure Metric, ok bool) {
	family, member, hasMember := strings.Cut(strings.TrimSpace(text), ".")
	figure = Metric(strings.ToLower(family))
	if !hasMember {
		return figure, figure.valid() || figure.isFamily()
	}
	member = strings.TrimSpace(member)
	switch {
	case figure == retainedFamily:
		member, ok = strings.ToLower(member), true
	case strings.HasSuffix(string(figure), revenueFamily):
		member, ok = money.ParseCurrency(member)
	default:
		ok = member == link.Label(member) && utf8.RuneCountInString(member) <= maxEventName
	}
	figure += Metric("." + member)
	return figure, ok && figure.valid()
}

func (m Metric) isFamily() bool {
	return m == retainedFamily || !strings.Contains(string(m), ".") && (m+".member").valid()
}

// feeds reports whether a stored metric adds to a figure, or to any of a family.
func (m Metric) feeds(figure Metric) bool {
	family, _, _ := strings.Cut(string(m), ".")
	return m.partOf(figure) || Metric(family).partOf(figure)
}

// Expand replaces each family among some chosen figures by those of its members that any of the days has.
// A family with none stays, as a figure that is zero. No figure is returned twice.
func Expand(chosen []Metric, days map[string]Figures) []Metric {
	var figures []Metric
	for _, figure := range chosen {
		for _, member := range figure.members(days) {
			if !slices.Contains(figures, member) {
				figures = append(figures, member)
			}
		}
	}
	return figures
}

func (m Metric) members(days map[string]Figures) []Metric {
	if m == retainedFamily {
		return []Metric{RetainedDay1, RetainedDay7, RetainedDay30}
	}
	if !m.isFamily() {
		return []Metric{m}
	}
	family, _, verified := m.parts()
	found := make(map[Metric]bool)
	for _, day := range days {
		for member := range day.amounts(family, verified) {
			found[inFamily(family, member, verified)] = true
		}
	}
	if len(found) == 0 {
		return []Metric{m}
	}
	return slices.Sorted(maps.Keys(found))
}
