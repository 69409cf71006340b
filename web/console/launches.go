package console

import (
	"net/url"
	"strings"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
)

// Launch is the view of "launch".
type Launch struct {
	*attribution.Install
	// Holder is the install that has the click which this one was refused, or "" if none was found.
	Holder string
}

// TrialLinks is the view of "trials".
type TrialLinks struct {
	Links []*link.Link
	Next  string
}

// LaunchFilters are the filters in force for which the form of "launches" has no input.
func (p *Page) LaunchFilters() url.Values {
	inputs := []string{"outcome", "flag", "os", "from", "to"}
	for _, by := range p.dimensions() {
		inputs = append(inputs, string(by))
	}
	return p.carried(inputs...)
}

// Choice returns a filter's value as attribution.Service.ParseFilter reads it, so that the form selects the option that is in force.
func (p *Page) Choice(name string) string { return strings.ToLower(strings.TrimSpace(p.Query(name))) }

// paramsOf lists a candidate's parameters as people read them.
func paramsOf(candidate attribution.Candidate) url.Values {
	params, _ := url.ParseQuery(candidate.Params) // The server wrote them.
	return params
}
