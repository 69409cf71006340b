package results

import "strings"

// Metric is something that is counted. Its name is stored, and is its path in the JSON of Figures.
type Metric string

// The metrics that every app has.
const (
	Clicks          Metric = "clicks"
	Opens           Metric = "opens"
	StoreTaps       Metric = "store_taps"
	ExactInstalls   Metric = "installs_exact"
	GuessedInstalls Metric = "installs_guessed"
	OrganicInstalls Metric = "installs_organic"
	// FlaggedInstalls are also counted as one of the three kinds.
	FlaggedInstalls Metric = "installs_flagged"
	// ExistingUsers are first launches in an app that was installed long before. They are no installs.
	ExistingUsers Metric = "existing_users"
	// Installs is not stored: it is the sum of the three kinds.
	Installs Metric = "installs"

	RetainedDay1  Metric = "retained.d1"
	RetainedDay7  Metric = "retained.d7"
	RetainedDay30 Metric = "retained.d30"
)

// The other metrics are a family, a dot, and an event's name or a currency. What is
// verified is stored only as that, and is added to the plain family when it is read.
const (
	eventsFamily  = "events"
	revenueFamily = "revenue"
	// These two count again what came after an install opened a link, this time for that link.
	reengagedEventsFamily  = reengagedMark + eventsFamily
	reengagedRevenueFamily = reengagedMark + revenueFamily

	verifiedMark  = "verified_"
	reengagedMark = "reengaged_"
)

// EventsNamed counts the in-app events of one name.
func EventsNamed(name string, verified bool) Metric { return inFamily(eventsFamily, name, verified) }

// RevenueIn counts minor units of one currency.
func RevenueIn(currency string, verified bool) Metric {
	return inFamily(revenueFamily, currency, verified)
}

// Reengaged is the metric that counts the same events or revenue as re-engagement.
func (m Metric) Reengaged() Metric {
	family, member, verified := m.parts()
	return inFamily(reengagedMark+family, member, verified)
}

// Verified reports whether the metric counts only what came with a key.
func (m Metric) Verified() bool {
	_, _, verified := m.parts()
	return verified
}

// AsVerified returns the metric of the same events or revenue, for verified ones or for all. Any other metric stays as it is.
func (m Metric) AsVerified(verified bool) Metric {
	family, member, _ := m.parts()
	if member == "" {
		return m
	}
	return inFamily(family, member, verified)
}

// Currency is "" for a metric that is not money.
func (m Metric) Currency() string {
	family, member, _ := m.parts()
	if family != revenueFamily && family != reengagedRevenueFamily {
		return ""
	}
	return member
}

func inFamily(family, member string, verified bool) Metric {
	if verified {
		family = verifiedMark + family
	}
	return Metric(family + "." + member)
}

func (m Metric) parts() (family, member string, verified bool) {
	name, verified := strings.CutPrefix(string(m), verifiedMark)
	family, member, _ = strings.Cut(name, ".")
	return family, member, verified
}

// charted metrics are those that the chart draws.
var charted = []Metric{Clicks, Opens, StoreTaps, ExactInstalls, GuessedInstalls, OrganicInstalls}

// partOf reports whether a stored metric adds to a figure.
func (m Metric) partOf(figure Metric) bool {
	if figure == Installs {
		return m == ExactInstalls || m == GuessedInstalls || m == OrganicInstalls
	}
	return m == figure || m == verifiedMark+figure
}

func (m Metric) inCounts() bool { return new(Counts).field(m) != nil }

// valid reports whether Figures could hold the metric.
func (m Metric) valid() bool {
	family, member, verified := m.parts()
	figures := newFigures()
	return figures.field(m) != nil || member != "" && figures.amounts(family, verified) != nil
}
