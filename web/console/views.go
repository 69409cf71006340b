package console

import (
	"net/netip"
	"slices"

	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/association"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/doctor/ipfamily"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/plan"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

// Failure is the view of "error" and "bulk-error".
type Failure struct {
	Status        int
	Field, Detail string
	// Cause is translated and shown in place of Detail, unless it is nil.
	Cause *problem.Error
}

// Links is the view of "links".
type Links struct {
	Links []*link.Link
	// Counts has the last results.DefaultDays of each link.
	Counts []results.Counts
	Next   string
}

// Link is the view of "link".
type Link struct {
	*link.Link
	Counts results.Counts
	// OS is the system that Previews are for.
	OS       string
	Previews []Preview
	Shares   Shares
	Activity Activity
}

// Shown is the link with a share's values filled in. A template keeps its placeholders.
func (v Link) Shown() *link.Link {
	if v.Share == nil {
		return v.Link
	}
	return v.Filled(v.FixedParams())
}

// VisitorsMaySet are the link's open parameters, less those that a share has fixed.
func (v Link) VisitorsMaySet() []string {
	return slices.DeleteFunc(slices.Clone(v.OpenParams), func(name string) bool {
		_, fixed := v.FixedParams()[name]
		return fixed
	})
}

// Shares is what a template's page shows of its shares. Ranking is nil for a link that has never been a template.
type Shares struct {
	Ranking *results.ShareRanking
	Top     []*link.Link
}

// Preview is what a link does in one browser.
type Preview struct {
	plan.Plan
	Evidence string
}

// LinkForm is the view of "link-form". Link is nil for a new one, and with a Batch is what its links have in common.
type LinkForm struct {
	Form
	Link  *link.Link
	Batch *link.Batch
}

// Launches is the view of "launches".
type Launches struct {
	Installs []*attribution.Install
	Next     string
}

// EventNames is the view of "event-names". Room is for the names of any event, and VerifiedRoom for those that come with a key.
type EventNames struct {
	Names              []string
	Room, VerifiedRoom int
}

// Keys is the view of "keys".
type Keys struct {
	Form
	Keys []access.AppKey
	// Issued is a key that has just been made.
	Issued         string
	IssuedReadOnly bool
}

// Setup is the view of "setup".
type Setup struct {
	Snippets association.Snippets
	// Address is the client's, as the server sees it.
	Address netip.Addr
	// UntrustedProxy is set if the request was forwarded, and the server did not believe by whom.
	UntrustedProxy bool
	// PrivateAddress is set if no visitor from the internet could have the address.
	PrivateAddress               bool
	HasLink, HasClick, HasLaunch bool
	// Families are the server's hosts for second reports, as they were found just now.
	Families []ipfamily.Result
}
