package attribution

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

const (
	// maxNeighbours bounds the cost of a guess. Older sightings lower the confidence without being read.
	maxNeighbours = 300
	// Only the likeliest clicks are looked up, to learn where they lead, whether they went to the store
	// and whether they are claimed. If some are, the odds change and more may need looking up.
	lookupSize = 16
	maxLookups = 4
	// maxGuesses is how often a launch starts over after losing its click to another install.
	maxGuesses = 3
	// mostConfidence keeps a guess from ever reading as certain.
	mostConfidence = 0.999
)

// guess is one weighing of a launch against its network's clicks.
type guess struct {
	place place
	found []store.Neighbour
	seen  neighbourhood
	odds  *fingerprint.Odds
	// limited is set if the address has had its guesses across networks.
	limited bool
	// refused is the click behind a miss that decide gave as Expired or AlreadyClaimed.
	refused *RefusedClick
}

// across reports whether the best click is from another network.
func (g *guess) across() bool { return g.odds.Best >= len(g.seen.Clicks) }

// guess answers a launch from device signals. A token's reason for a miss, if any, outranks its own.
func (s *Service) guess(ctx context.Context, l *launch, tokenReason Reason) (Answer, error) {
	if err := s.queue.catchUp(ctx); err != nil {
		return Answer{}, err
	}
	for attempt := 1; ; attempt++ {
		g, err := s.weigh(ctx, l)
		if err != nil {
			return Answer{}, err
		}
		if g.seen.hasTrial && attempt == 1 {
			if answer, err := s.guessTrial(ctx, l, g); err != nil || l.inTrial {
				return answer, err
			}
		}
		answer, click, err := s.decide(ctx, l.app, g)
		if err != nil {
			return Answer{}, err
		}
		if answer.Matched && attempt > maxGuesses {
			g.refused = refuse(*click, ClickClaimed)
			answer, click = miss(AlreadyClaimed), nil
		}
		if !answer.Matched {
			answer.Reason = cmp.Or(tokenReason, answer.Reason)
			l.record.RefusedClick = cmp.Or(l.record.RefusedClick, g.refused)
		}
		l.record.Guess = g.summary(l, answer.Matched)
		answer, saved, err := s.save(ctx, l, answer, click)
		if saved {
			s.remember(l, g, answer.Matched)
		}
		if !errors.Is(err, store.ErrClaimed) {
			return answer, err
		}
	}
}

func (s *Service) weigh(ctx context.Context, l *launch) (*guess, error) {
	g := &guess{place: s.placeOf(l.app, l.Address)}
	window := l.app.Matching.Window()
	s.queue.catchUpWithStrangers(g.place.network)
	found, unseen, err := s.Store.Neighbours(ctx, g.place.network, l.record.At.Add(-window), maxNeighbours)
	if err != nil {
		return nil, err
	}
	g.found, g.seen = found, decodeNeighbours(found, false)
	g.seen.Window, g.seen.Unseen = window, unseen
	if l.app.Matching.AcrossNetworks {
		if err := s.readElsewhere(ctx, l, &g.seen); err != nil {
			return nil, err
		}
	}
	if err := s.weighSeen(ctx, l, g); err != nil || !g.across() || g.confidence() < l.app.Matching.MinConfidence {
		return g, err
	}
	if allowed, err := s.allowAcross(ctx, l, g.place); allowed || err != nil {
		return g, err
	}
	g.limited, g.seen.Elsewhere = true, nil
	return g, s.weighSeen(ctx, l, g)
}

func (s *Service) weighSeen(ctx context.Context, l *launch, g *guess) (err error) {
	evidence := fingerprint.Launch{At: l.record.At, InstalledAt: l.installedAt, Host: g.place.host, Device: l.device}
	if g.odds, err = s.census.weigh(ctx, l.app, evidence, g.seen.Network); err != nil {
		return err
	}
	for range maxLookups {
		taken, err := s.lookUp(ctx, l, g)
		if _, known := g.seen.data[g.odds.Best]; err != nil || !taken && (known || g.odds.Best < 0) {
			return err
		}
	}
	return nil
}

// lookUp fetches the clicks that matter to the answer or its explanation, and
// their store taps, and weighs again. It reports whether any proved to be taken.
func (s *Service) lookUp(ctx context.Context, l *launch, g *guess) (taken bool, err error) {
	var wanted, tapsWanted []int
	var ids, tapIDs []uuid.UUID
	for _, i := range slices.Concat([]int{g.odds.Best}, g.odds.Likeliest(lookupSize), g.odds.NearMisses(maxNearMisses)) {
		if _, known := g.seen.data[i]; i < 0 || known || slices.Contains(wanted, i) {
			continue
		}
		wanted, ids = append(wanted, i), append(ids, g.seen.ids[i])
		if g.seen.Click(i).StoreTap == fingerprint.TapUnknown && g.odds.Probability(i) > 0 {
			tapsWanted, tapIDs = append(tapsWanted, i), append(tapIDs, tapID(g.seen.ids[i]))
		}
	}
	if len(ids) == 0 {
		return false, nil
	}
	details, err := s.Store.Details(ctx, append(ids, tapIDs...))
	if err != nil {
		return false, err
	}
	for n, i := range wanted {
		click, detail := g.seen.Click(i), details[n]
		g.seen.data[i] = detail.Data
		if len(detail.Data) == 0 {
			click.ClaimedAt, taken = click.At, true // Erased or expired, so nobody can have it.
		} else if detail.Holder != "" && detail.Holder != l.InstallID {
			click.ClaimedAt, taken = detail.HeldAt, true
		}
	}
	for n, i := range tapsWanted {
		g.seen.Click(i).StoreTap = fingerprint.TapMade
		if len(details[len(wanted)+n].Data) == 0 {
			g.seen.Click(i).StoreTap = fingerprint.TapMissing
		}
	}
	g.odds.Reweigh()
	return taken, nil
}

// decide turns the odds into an answer, and for a match the click to claim.
func (s *Service) decide(ctx context.Context, app *link.App, g *guess) (Answer, *link.Click, error) {
	odds := g.odds
	switch confidence := g.confidence(); {
	case confidence >= app.Matching.MinConfidence && g.seen.data[odds.Best] == nil:
		g.refused = g.likeliestClaimed(app)
		return miss(AlreadyClaimed), nil, nil // Every lookup found more claimed clicks.
	case confidence >= app.Matching.MinConfidence:
		click := g.seen.click(app, odds.Best)
		target, refusal, err := s.linkOfClick(ctx, click)
		if target == nil {
			g.refused = refuse(click, refusal)
			return miss(Expired), nil, err
		}
		return match(app, target, click, ByFingerprint, confidence), &click, nil
	case odds.Taken:
		g.refused = g.likeliestClaimed(app)
		return miss(AlreadyClaimed), nil, nil
	case odds.Best < 0 && odds.Unseen < odds.Organic:
		return miss(NoCandidate), nil, nil
	case odds.Rivals+odds.Unseen > odds.Organic:
		return miss(Ambiguous), nil, nil
	}
	return miss(LowConfidence), nil, nil
}

func (g *guess) confidence() float64 { return min(mostConfidence, thousandths(g.odds.Confidence)) }

func thousandths(value float64) float64 { return math.Round(value*1000) / 1000 }

// remember stores the explanation of a guess, and adds the launch to the census. The answer is
// already saved, so if the queue is full only those two are lost.
func (s *Service) remember(l *launch, g *guess, matched bool) {
	at, window := l.record.At, l.app.Matching.Window()
	s.census.add(l.app, at, g.odds.Counts())
	entries := make([]entry, 0, 2)
	if len(g.seen.ids) > 0 {
		entries = append(entries, entry{guess: true, sighting: store.Sighting{
			ID: l.record.candidatesID(l.app.Space()), At: at, Keep: window, Data: encodeCandidates(g.candidates(l.app)),
		}})
	}
	if !matched || g.across() {
		entries = append(entries, entry{guess: true, sighting: store.Sighting{
			ID: l.record.strangerID(l.app.Space()), At: at, Keep: window, Address: g.place.network, Summary: encodeStranger(g.place.host, g.odds.Unexplained()),
		}})
	}
	s.queue.putWithoutWaiting(entries...)
}
