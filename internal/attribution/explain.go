package attribution

import (
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
)

// An explanation shows this many clicks that were possible, and this many that were not.
const maxCandidates, maxNearMisses = 4, 3

// Install is a first launch as admins see it: its answer, and why.
type Install struct {
	InstallID string    `json:"install_id"`
	At        time.Time `json:"at"`
	OS        string    `json:"os"`
	// Environment is the browser of the matched click.
	Environment string `json:"environment,omitempty"`
	Answer
	// Flags say why the install may not be what it seems.
	Flags Flags `json:"flags"`
	// Tokens has an entry for each exact channel that the app sent, up to the one that matched.
	Tokens []TokenCheck `json:"tokens,omitempty"`
	// RefusedClick says more about the reasons Expired and AlreadyClaimed. Older records lack it.
	RefusedClick *RefusedClick `json:"refused_click,omitempty"`
	// IgnoredParams name some parameters of the matched visit that its link does not take, so that the app did not get them.
	IgnoredParams []string `json:"ignored_params,omitempty"`
	// Guess is set if device signals were weighed.
	Guess *GuessSummary `json:"guess,omitempty"`
	// Candidates hold device signals, so they are kept apart and only for the app's window.
	Candidates []Candidate `json:"candidates,omitempty"`
	// Events are kept apart too. They are oldest first.
	Events []*Event `json:"events,omitempty"`
}

// setAnswer takes the click of a match, or nil for a miss.
func (i *Install) setAnswer(answer Answer, click *link.Click) {
	i.Answer, i.IgnoredParams = answer, nil
	if click != nil {
		i.RefusedClick, i.IgnoredParams = nil, click.Ignored
	}
}

// TokenCheck is what one exact channel held.
type TokenCheck struct {
	Channel Method       `json:"channel"`
	Verdict TokenVerdict `json:"verdict"`
}

// GuessSummary is the outcome of weighing a launch. Its five probabilities are those of fingerprint.Odds.
type GuessSummary struct {
	// Clicks is how many from the launch's network were weighed, and Unread how many older sightings were not.
	Clicks int `json:"clicks"`
	Unread int `json:"unread,omitempty"`
	// Elsewhere is how many store taps from other networks were weighed, and AcrossNetworks is set if the answer is one of them.
	Elsewhere      int  `json:"elsewhere,omitempty"`
	AcrossNetworks bool `json:"across_networks,omitempty"`
	// AcrossNetworksLimited is set if it would have been, had the address not used up such guesses.
	AcrossNetworksLimited bool `json:"across_networks_limited,omitempty"`
	// PrivateAddress is set if the launch came from no public address, as behind a proxy that is not trusted.
	PrivateAddress bool    `json:"private_address,omitempty"`
	MinConfidence  float64 `json:"min_confidence"`
	Best           float64 `json:"best"`
	Rivals         float64 `json:"rivals"`
	Claimed        float64 `json:"claimed"`
	Unseen         float64 `json:"unseen"`
	Organic        float64 `json:"organic"`
}

// Candidate is a click that was weighed.
type Candidate struct {
	ClickID     uuid.UUID            `json:"click_id"`
	ClickedAt   time.Time            `json:"clicked_at"`
	Link        string               `json:"link"`
	Environment string               `json:"environment"`
	Probability float64              `json:"probability"`
	Effects     []fingerprint.Effect `json:"effects"`
	// Params are the visitor's own, as a query. They tell apart the clicks on one link.
	Params string `json:"params,omitempty"`
}

func (g *guess) summary(l *launch, matched bool) *GuessSummary {
	return &GuessSummary{
		Clicks:                len(g.seen.Clicks),
		Unread:                g.seen.Unseen,
		Elsewhere:             len(g.seen.ids) - len(g.seen.Clicks),
		AcrossNetworks:        matched && g.across(),
		AcrossNetworksLimited: g.limited,
		PrivateAddress:        !PublicAddress(l.Address),
		MinConfidence:         l.app.Matching.MinConfidence,
		Best:                  g.confidence(),
		Rivals:                thousandths(g.odds.Rivals),
		Claimed:               thousandths(g.odds.Claimed),
		Unseen:                thousandths(g.odds.Unseen),
		Organic:               thousandths(g.odds.Organic),
	}
}

func (g *guess) candidates(app *link.App) []Candidate {
	var candidates []Candidate
	for _, i := range append(g.odds.Likeliest(maxCandidates), g.odds.NearMisses(maxNearMisses)...) {
		click := g.seen.click(app, i)
		candidates = append(candidates, Candidate{
			ClickID: click.ID, ClickedAt: click.At, Link: click.Code, Environment: click.Environment,
			Probability: g.confidenceIn(i), Effects: g.odds.Effects(i), Params: link.EncodeParams(click.Params),
		})
	}
	return candidates
}

func (g *guess) confidenceIn(click int) float64 {
	return min(mostConfidence, thousandths(g.odds.Probability(click)))
}

// A launch's sightings are named after its record.
func (i *Install) candidatesID(app string) uuid.UUID {
	return derivedID(i.At, "candidates", app, i.InstallID)
}
func (i *Install) strangerID(app string) uuid.UUID {
	return derivedID(i.At, "stranger", app, i.InstallID)
}
func (i *Install) arrivalID(app string) uuid.UUID {
	return derivedID(i.At, "arrival", app, i.InstallID)
}
