package results

import (
	"slices"
	"strconv"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// Moment is when something counts, on the app's clock of the time.
type Moment struct {
	// Day is written as 2027-01-31.
	Day  string `json:"day"`
	Hour int    `json:"hour"`
}

// MomentOf reads the app's clock.
func MomentOf(app *link.App, at time.Time) Moment {
	local := at.In(app.Zone())
	return Moment{local.Format(time.DateOnly), local.Hour()}
}

// Credit is everything that decides which counters something goes to. A record keeps
// its credit, so that it can be taken back whatever has happened to its app or link since.
type Credit struct {
	Moment
	OS, Environment string
	// Code is "" if no link was involved.
	Code, LinkBirth string
	// Share is set if the link is a share. Code is then its template's.
	Share string
	// Batch and BatchRow are the link's. At is used only with them.
	Batch    string
	BatchRow int
	At       time.Time
	Campaign link.Campaign
	// VisitorCampaign is set if the campaign's name is not the link's own.
	VisitorCampaign bool
	// Params are the values of the reported parameters.
	Params  [link.MaxReportParams]Row
	Omitted Omission
}

// Additions count an amount of a metric. The first is for the whole app.
func (c Credit) Additions(app *link.App, metric Metric, amount int64) []store.Addition {
	a := adder{setsOf(app), &c, metric, amount, make([]store.Addition, 0, 18)}
	a.addShared()
	a.addOwn()
	return a.additions
}

// RevenueOmitted notes that the money of an event was not counted, because its app has seen too many unknown currencies.
func (m Moment) RevenueOmitted(app *link.App) store.Addition {
	a := adder{sets: setsOf(app), Credit: &Credit{Moment: m}, metric: revenueFamily}
	a.noteOmitted(fromRevenue)
	return a.additions[0]
}

// shared returns the credit without the fields that only addOwn reads, so that events
// which differ only in those can be counted together.
func (c Credit) shared() Credit {
	if c.Batch != "" {
		c.Code, c.LinkBirth, c.BatchRow, c.At = c.Batch, "", 0, time.Time{}
	}
	c.Share = ""
	clear(c.Params[:])
	return c
}

// adder lists the additions of one amount.
type adder struct {
	sets appSets
	*Credit
	metric    Metric
	amount    int64
	additions []store.Addition
}

func (a *adder) add(set store.CounterSet, counter string, limit int, keep time.Duration) {
	a.additions = append(a.additions, store.Addition{CounterSet: set, Counter: counter, Limit: limit, Keep: keep, Amount: a.amount})
}

func (a *adder) label() string { return " " + string(a.metric) + " " + a.OS + " " + a.Environment }

// noteOmitted leaves a note for reports. Only the counter's name matters, so taking back does not remove it.
func (a *adder) noteOmitted(kind omitted) {
	month, day := monthAndDay(a.Day)
	name := day + " " + string(kind) + " " + string(a.metric)
	a.additions = append(a.additions, store.Addition{CounterSet: a.sets.month(month, omittedScope), Counter: name, Amount: 1})
}

// addShared adds to the counters that many visitors have in common.
func (a *adder) addShared() {
	month, day := monthAndDay(a.Day)
	split := day + a.label()
	a.add(a.sets.month(month, appScope), split, 0, 0)
	if a.Code != "" {
		a.addToLink(month, split)
	}

	var hour string
	if slices.Contains(charted, a.metric) {
		hour = keyEnd + strconv.Itoa(a.Hour) + " " + string(a.metric)
		a.add(a.sets.hours(a.Day, wholeApp), keyEnd+hour, 0, hoursKeep)
	}
	if a.Code == "" && hour != "" {
		return // A breakdown finds organic installs themselves in the totals.
	}
	if a.Omitted >= OmitRows {
		a.noteOmitted(fromRows)
		return
	}
	if a.VisitorCampaign {
		a.add(a.sets.month(month, visitorCampaignsScope), a.Campaign.Name+keyEnd+split, MaxKeys, 0)
	}
	if a.Code == "" {
		a.addRow(Row{By: withoutLink}, "")
		return
	}
	for _, row := range []Row{{BySource, a.Campaign.Source}, {ByMedium, a.Campaign.Medium}, {ByCampaign, a.Campaign.Name}, {ByLink, a.keyByLink()}} {
		if row.Key != "" {
			a.addRow(row, hour)
		}
	}
}

// addToLink adds to the totals of the link or its batch, and of its own campaign.
func (a *adder) addToLink(month, split string) {
	if a.Omitted >= OmitLink {
		a.noteOmitted(fromLinks)
		return
	}
	if a.Batch != "" {
		a.add(a.sets.month(month, batchScope(a.Batch)), split, 0, 0)
	} else {
		a.add(a.sets.month(month, linkScope(a.Code, a.LinkBirth)), split, 0, 0)
	}
	if a.Campaign.Name != "" && !a.VisitorCampaign {
		a.add(a.sets.month(month, campaignScope(a.Campaign.Name)), split, 0, 0)
	}
}

// addOwn adds to the counters that may belong to one visitor alone: a batch's row, a share, and the values of reported parameters.
func (a *adder) addOwn() {
	if a.Batch != "" && a.Omitted >= OmitValues {
		a.noteOmitted(fromBatchLinks)
	} else if a.Batch != "" {
		a.add(a.sets.rows(a.Batch, a.BatchRow), rowPrefix(a.BatchRow)+strconv.FormatInt(a.At.Unix(), 10)+a.label(), 0, 0)
	}
	if a.Share != "" && slices.Contains(ofShares, a.metric) {
		month, _ := monthAndDay(a.Day)
		a.add(a.sets.shares(month, linkKey(a.Code, a.LinkBirth), a.metric), a.Share, maxCountedShares, sharesKeep)
	}
	for _, param := range a.Params {
		param.Key = link.Label(param.Key)
		if param.Key == "" {
			continue
		}
		if a.Omitted >= OmitValues {
			a.noteOmitted(fromParams)
			return
		}
		a.addRow(param, "")
	}
}

func (a *adder) addRow(row Row, hour string) {
	month, _ := monthAndDay(a.Day)
	counter := row.Key + keyEnd + a.Campaign.Name
	a.add(a.sets.by(a.Day, row.By, a.metric), counter, MaxKeys, 0)
	a.add(a.sets.by(month, row.By, a.metric), counter, MaxKeys, 0)
	if hour != "" {
		a.add(a.sets.hours(a.Day, row.By), counter+hour, MaxKeys, hoursKeep)
	}
}

// keyByLink gives all links of a batch one row.
func (c Credit) keyByLink() string {
	if c.Batch != "" {
		return linkKey(c.Batch, batchBirth)
	}
	return linkKey(c.Code, c.LinkBirth)
}
