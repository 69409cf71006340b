package attribution

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/trial"
	"github.com/deferlink/deferlink/store"
)

// A trial's clicks, opens and first launch are answered as any others, but are written to the
// trial alone. Nothing here counts, teaches the census, or saves an install.

// recordTrialBeacon lists the click at its network under a kind that the odds of real launches pass over.
func (s *Service) recordTrialBeacon(ctx context.Context, app *link.App, click link.Click, beacon Beacon) (ignored string, err error) {
	step := trial.Step{Kind: trial.Click, Address: beacon.Address}
	switch {
	case beacon.Step != "" && !beacon.Step.FromPage():
		return "", problem.Invalid("step", "is not one that a page reports")
	case beacon.Step != "":
		return overIsIgnored(s.Trials.Note(ctx, app, trial.Of(click.ID), trial.Step{Kind: beacon.Step, Detail: beacon.Detail}))
	case beacon.SecondReport:
		step.Kind = trial.SecondReport
	case beacon.Event == StoreTapEvent:
		step.Kind = trial.StoreTap
	}
	if err := s.Trials.NoteBeacon(ctx, app, click.ID, step); err != nil || !app.Matching.Fingerprint {
		return overIsIgnored(err)
	}
	at := s.placeOf(app, beacon.Address)
	// A network's sightings are in order only if all are kept equally long.
	seen := store.Sighting{ID: click.ID, At: s.now(), Keep: app.Matching.Window(), Address: at.network}
	seen.Summary, seen.Data = encodeClick(click, at.host, fingerprint.FromBrowser(beacon.Agent, beacon.Device), false)
	seen.Summary[0] = trialKind
	entries := []entry{{sighting: seen, click: true}}
	if beacon.Event == StoreTapEvent {
		entries = append(entries, entry{sighting: store.Sighting{ID: tapID(click.ID), At: seen.At, Keep: seen.Keep, Data: newNonce()}, click: true})
	}
	return "", s.queue.put(entries...)
}

func overIsIgnored(err error) (ignored string, _ error) {
	if errors.Is(err, trial.ErrOver) {
		return "trial over", nil
	}
	return "", err
}

// notedOpen adds an open to a trial, and reports whether the trial exists. While the store is down that
// cannot be checked, so it reports true and the open is not counted.
func (s *Service) notedOpen(ctx context.Context, app *link.App, id string) bool {
	running, err := s.Trials.Latest(ctx, app, id)
	if err == nil {
		err = s.Trials.Note(ctx, app, running.ID, trial.Step{Kind: trial.Open})
	}
	return !errors.Is(err, trial.ErrOver)
}

// missTrial answers a launch that brought a trial's token and matched nothing. The token shows that it is a tester's, so it is not saved.
func (s *Service) missTrial(ctx context.Context, l *launch, answer Answer) Answer {
	install := l.record
	install.Answer = answer
	// The trial is most often over, and the answer does not depend on the step.
	_ = s.Trials.Note(ctx, l.app, l.tokenTrial, trial.Step{Kind: trial.FirstLaunch, Address: l.Address, Launch: store.Encode(install)})
	return answer
}

// claimTrial gives a trial's match to the first install that asks, and a miss to others. It returns trial.ErrOver if there is no such trial.
func (s *Service) claimTrial(ctx context.Context, l *launch, id string, install Install) (Answer, error) {
	won, err := s.Trials.Claim(ctx, l.app, id, l.InstallID, func(won bool) trial.Step {
		shown := install
		if !won {
			shown.setAnswer(miss(AlreadyClaimed), nil)
		}
		return trial.Step{Kind: trial.FirstLaunch, Address: l.Address, Launch: store.Encode(shown)}
	})
	l.inTrial = err == nil
	if !won {
		return miss(AlreadyClaimed), err
	}
	return install.Answer, err
}

// matchTrial is claimTrial for a click that the launch brought with it.
func (s *Service) matchTrial(ctx context.Context, l *launch, id string, answer Answer, click link.Click) (Answer, error) {
	install := l.record
	install.setAnswer(answer, &click)
	return s.claimTrial(ctx, l, id, install)
}

// guessTrial weighs a launch again, this time with the trials' clicks in its network included. If a trial's click wins, it sets
// l.inTrial. Otherwise the launch is a real one, and each trial that came close gets a step that explains why it did not match.
func (s *Service) guessTrial(ctx context.Context, l *launch, first *guess) (Answer, error) {
	if _, err := s.Store.InstallData(ctx, l.app.Space(), l.InstallID); !errors.Is(err, store.ErrNotFound) {
		return Answer{}, err // An answer that stands is not changed.
	}
	g := &guess{place: first.place, seen: decodeNeighbours(first.found, true)}
	g.seen.Window, g.seen.Unseen = first.seen.Window, first.seen.Unseen
	if err := s.weighSeen(ctx, l, g); err != nil {
		return Answer{}, err
	}
	answer, click, err := s.decide(ctx, l.app, g)
	if err != nil || click != nil && trial.Of(click.ID) == "" {
		return Answer{}, err
	}
	install := l.record
	install.RefusedClick = cmp.Or(install.RefusedClick, g.refused)
	install.setAnswer(answer, click)
	install.Guess, install.Candidates = g.summary(l, answer.Matched), g.candidates(l.app)
	if click != nil {
		answer, err = s.claimTrial(ctx, l, trial.Of(click.ID), install)
		_, err = overIsIgnored(err)
		return answer, err
	}
	var told []string
	for _, candidate := range install.Candidates {
		if id := trial.Of(candidate.ClickID); id != "" && !slices.Contains(told, id) {
			told = append(told, id)
			// A real launch does not fail for a trial's sake.
			_ = s.Trials.Note(ctx, l.app, id, trial.Step{Kind: trial.FirstLaunch, Address: l.Address, Launch: store.Encode(install)})
		}
	}
	return Answer{}, nil
}
