package results

import (
	"strconv"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// An app's sets of counters, each named after "results/BIRTH/". A | stands for keyEnd.
//
//	MONTH/app                  DD METRIC OS ENVIRONMENT
//	MONTH/link/CODE/BIRTH      the same
//	MONTH/batch/ID             the same, in place of a set for each of its links
//	rows/ID/PART               ROW|UNIX-SECOND METRIC OS ENVIRONMENT, for the links in a part of a batch's index
//	MONTH/shares/CODE/BIRTH/METRIC  SHARE, for the shares of a template; see shares.go
//	MONTH/campaign/NAME        the same
//	MONTH/visitor-campaigns    NAME|DD METRIC OS ENVIRONMENT, since visitors could make any number of sets
//	MONTH/omitted              DD KIND METRIC, a note that something was counted without some detail; see gaps.go
//	SPAN/by/DIMENSION/METRIC   KEY|CAMPAIGN, where SPAN is a day, and again its whole month
//	DAY/hours/DIMENSION        KEY|CAMPAIGN|HOUR METRIC, but not for parameters, which have too many keys
//
// Days and months are those of the app's time zone when the event happened.
const (
	appScope              = "app"
	visitorCampaignsScope = "visitor-campaigns"
	omittedScope          = "omitted"
	rowsFolder            = "rows"
	keyEnd                = "\x1f"

	// MaxKeys is how many counters a set has whose names visitors choose. Each metric has sets
	// of its own, so a flood of clicks leaves room for the keys that bring installs.
	MaxKeys = 250_000
	// hourlyDays is how many days, with today, can be shown by the hour.
	hourlyDays = 7
	hoursKeep  = (hourlyDays + 2) * 24 * time.Hour
)

// Dimension is what a breakdown has a row for each value of. The names are stored.
type Dimension string

// The dimensions, besides those of ByParam.
const (
	BySource   Dimension = "source"
	ByMedium   Dimension = "medium"
	ByCampaign Dimension = "campaign"
	ByLink     Dimension = "link"

	// These two dimensions have only the key "". wholeApp is used for the counts by hour, and
	// withoutLink for the events and retention of organic installs.
	wholeApp    Dimension = "app"
	withoutLink Dimension = "organic"

	paramPrefix = "param."
)

// ByParam has a row for each value of a parameter.
func ByParam(name string) Dimension { return Dimension(paramPrefix + name) }

// Param returns the name that was given to ByParam.
func (d Dimension) Param() (string, bool) { return strings.CutPrefix(string(d), paramPrefix) }

// Row names one row of a breakdown.
type Row struct {
	By  Dimension
	Key string
}

// appSets names the sets of one app.
type appSets struct{ space, root string }

func setsOf(app *link.App) appSets {
	return appSets{app.Space(), "results/" + birth(app.CreatedAt) + "/"}
}

func (s appSets) month(month, scope string) store.CounterSet {
	return store.CounterSet{App: s.space, Name: s.root + month + "/" + scope}
}

func (s appSets) by(span string, dimension Dimension, metric Metric) store.CounterSet {
	return store.CounterSet{App: s.space, Name: s.root + span + "/by/" + string(dimension) + "/" + string(metric)}
}

func (s appSets) hours(day string, dimension Dimension) store.CounterSet {
	return store.CounterSet{App: s.space, Name: s.root + day + "/hours/" + string(dimension)}
}

func campaignScope(name string) string { return "campaign/" + name }

func linkScope(code, birth string) string { return "link/" + linkKey(code, birth) }

func linkKey(code, birth string) string { return code + "/" + birth }

// BirthOf returns a link's creation time as a short text. It is part of the names of the link's counters, so
// a link does not inherit the counts of a deleted one with the same code.
func BirthOf(l *link.Link) string { return birth(l.CreatedAt) }

func birth(created time.Time) string { return strconv.FormatInt(created.UnixMilli(), 36) }

// monthAndDay returns "2026-12" and "31".
func monthAndDay(date string) (month, day string) { return date[:len(date)-3], date[len(date)-2:] }
