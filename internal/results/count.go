// Package results counts clicks, opens, store taps, installs and in-app events, and reports them.
package results

import (
	"cmp"
	"sync"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

// NoEnvironment stands where no browser was involved: an organic install, or a link that opened the app directly.
const NoEnvironment = "none"

// Event is one thing to count.
type Event struct {
	App *link.App
	// Link is nil if there is none.
	Link *link.Link
	// Visitor holds the parameters that the visitor gave.
	Visitor     map[string]string
	Metric      Metric
	OS          string
	Environment string
	At          time.Time
}

// Store is what results need besides the buffer.
type Store interface {
	state.Store
	store.CounterScans
	store.CounterSets
	store.CounterLookups
}

// Results counts events and reads the counts back.
type Results struct {
	counts     *tally.Buffer
	store      Store
	allowances *allowances
	// largeTable is the turn that tables share.
	largeTable chan struct{}
	firsts     firstSeconds

	mu sync.Mutex
	// grouped counts the events since the last flush by the counters that they share. The names of those
	// counters are then built once for each group, not for each event.
	grouped map[group]int64
}

type group struct {
	app    *link.App
	metric Metric
	Credit
}

// maxGroups bounds that map, since visitors can vary its keys.
const maxGroups = 5000

// Config is what Results are made from.
type Config struct {
	// Counts is the buffer of Store.
	Counts *tally.Buffer
	Store  Store
	// DetailPerDay is in bytes. With 0 it is DefaultDetailPerDay.
	DetailPerDay int64
	// Now tells when a day's allowances start anew.
	Now func() time.Time
}

// New returns results that are kept in a store.
func New(config Config) *Results {
	r := &Results{
		counts: config.Counts, store: config.Store, grouped: make(map[group]int64), largeTable: make(chan struct{}, 1),
		allowances: newAllowances(cmp.Or(config.DetailPerDay, DefaultDetailPerDay), config.Now),
	}
	r.counts.BeforeFlush(func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.addGrouped()
	})
	return r
}

// Count counts an event that has no record, by way of the buffer. Those with a record are written with their Credit.Additions.
func (r *Results) Count(event Event) {
	credit := Credit{Moment: MomentOf(event.App, event.At), OS: event.OS, Environment: event.Environment}
	if l := event.Link; l != nil {
		credit.Code, credit.LinkBirth, credit.Campaign = l.CountedCode(), BirthOf(l), l.CampaignOf(event.Visitor)
		credit.Share = l.ShareCode()
		credit.VisitorCampaign = credit.Campaign.Name != l.Campaign.Name
		credit.Batch, credit.BatchRow = l.Batch, l.BatchRow
		if l.Batch != "" {
			credit.At = r.firsts.of(firstKey{l.Batch, l.BatchRow, event.Metric, event.OS, credit.Moment}, event.At)
		}
		for i, name := range event.App.ReportParams {
			credit.Params[i] = Row{ByParam(name), l.Param(name, event.Visitor)}
		}
	}
	if shared := credit.shared(); shared != credit {
		r.addOwn(event, &credit)
		credit = shared
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.grouped[group{event.App, event.Metric, credit}]++
	if len(r.grouped) == maxGroups {
		r.addGrouped()
	}
}

func (r *Results) addOwn(event Event, credit *Credit) {
	a := adder{sets: setsOf(event.App), Credit: credit, metric: event.Metric, amount: 1}
	a.addOwn()
	if !r.allowances.take(allowanceKey{event.App.Space(), credit.traffic(), OmitNothing}, a.additions) {
		credit.Omitted, a.additions = OmitValues, a.additions[:0]
		a.addOwn()
	}
	r.counts.Add(a.additions...)
}

func (r *Results) addGrouped() {
	var a adder
	for events, count := range r.grouped {
		a = adder{setsOf(events.app), &events.Credit, events.metric, count, a.additions[:0]}
		a.addShared()
		if !r.allowances.take(allowanceKey{events.app.Space(), events.traffic(), OmitValues}, a.additions) {
			a.Omitted, a.additions = OmitRows, a.additions[:0]
			a.addShared()
		}
		r.counts.Add(a.additions...)
	}
	clear(r.grouped)
}

// traffic is that of a visit.
func (c Credit) traffic() Traffic {
	if c.Batch != "" {
		return batchVisits
	}
	return visits
}
