package attribution

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"net/netip"
	"strings"
	"time"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/rfc3339"
	"github.com/deferlink/deferlink/internal/trial"
	"github.com/deferlink/deferlink/store"
)

// FirstLaunch is what an app reports when it first runs.
type FirstLaunch struct {
	App         string              `json:"app"`
	InstallID   string              `json:"install_id"`
	Referrer    string              `json:"referrer,omitempty"`
	APKToken    string              `json:"apk_token,omitempty"`
	Clipboard   string              `json:"clipboard,omitempty"`
	InstalledAt string              `json:"installed_at,omitempty"`
	Device      fingerprint.Signals `json:"device"`
	// ExistingUser is set by an app that knows it has run here before it had the SDK.
	ExistingUser bool `json:"existing_user,omitempty"`

	Address netip.Addr `json:"-"`
}

// launch is one first launch being decided.
type launch struct {
	FirstLaunch
	app         *link.App
	device      fingerprint.Device
	installedAt time.Time
	// byBareLink is set once the match rests on a URL with no token, whose click has no known time.
	byBareLink bool
	// inTrial is set once a trial has answered, so that nothing more is decided or saved.
	inTrial bool
	// tokenTrial is the id of a trial whose token the launch brought and could not use.
	tokenTrial string
	// record is the answer so far.
	record Install
	// earlier is the miss that this install was given before, if any, and history is how it was read.
	earlier *record
	history store.History
}

// AnswerFirstLaunch says where an install was going. A match is final. A miss
// is final too, unless a later call brings a token: guessing again later could
// only find a stranger's click.
func (s *Service) AnswerFirstLaunch(ctx context.Context, request FirstLaunch) (Answer, error) {
	for {
		answer, err := s.answerFirstLaunch(ctx, request)
		if again, err := s.mustStartOver(ctx, request.App, err); !again {
			return answer, err
		}
	}
}

func (s *Service) answerFirstLaunch(ctx context.Context, request FirstLaunch) (Answer, error) {
	l, err := s.readLaunch(ctx, request)
	if err != nil {
		return Answer{}, err
	}
	// Only a token can change an earlier answer, so only then is that answer read first.
	// Otherwise SaveInstall finds it, which saves a round trip.
	if l.Referrer != "" || l.APKToken != "" || l.Clipboard != "" {
		l.history, err = s.Store.History(ctx, l.app.Space(), l.InstallID)
		l.earlier, err = decodeRecord(l.history.Data, err)
		if err == nil && l.earlier.Matched {
			return l.earlier.Answer, nil
		}
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return Answer{}, err
		}
	}

	answer, err := s.matchExactly(ctx, l)
	switch {
	case err != nil || answer.Matched || l.inTrial:
		return answer, err
	case l.earlier != nil:
		return miss(cmp.Or(answer.Reason, l.earlier.Reason)), nil
	case !l.app.Matching.Fingerprint:
		answer, _, err = s.save(ctx, l, miss(cmp.Or(answer.Reason, FingerprintingOff)), nil)
		return answer, err
	case l.byExistingUser(nil):
		// An existing user did not just install, so any click that fits is someone else's. The launch
		// is also kept out of the census, which counts installs.
		answer, _, err = s.save(ctx, l, miss(cmp.Or(answer.Reason, NoCandidate)), nil)
		return answer, err
	}
	return s.guess(ctx, l, answer.Reason)
}

func (s *Service) readLaunch(ctx context.Context, request FirstLaunch) (*launch, error) {
	app, err := s.caller(ctx, request.App, request.InstallID)
	err = cmp.Or(err, checkCarrier("referrer", request.Referrer), checkCarrier("apk_token", request.APKToken), checkCarrier("clipboard", request.Clipboard))
	if err != nil {
		return nil, err
	}
	l := &launch{FirstLaunch: request, app: app, device: fingerprint.FromApp(request.Device)}
	if l.device.OS == fingerprint.UnknownOS {
		return nil, problem.Invalid("device.os", "must be android, ios or harmony")
	}
	l.record = Install{InstallID: request.InstallID, At: s.now(), OS: string(l.device.OS)}
	if request.InstalledAt == "" {
		return l, nil
	}
	installedAt, err := rfc3339.Parse(request.InstalledAt)
	if err != nil {
		return nil, problem.Invalid("installed_at", "%v", err)
	}
	// Anything earlier comes from a clock that was never set.
	const firstPlausibleYear = 2010
	if installedAt.Year() >= firstPlausibleYear {
		l.installedAt = installedAt
	}
	return l, nil
}

// matchExactly tries each channel's token, the most trustworthy first. A miss has a
// reason only if a token named a click of this app that cannot be had.
func (s *Service) matchExactly(ctx context.Context, l *launch) (Answer, error) {
	var reason Reason
	for _, channel := range []struct {
		method Method
		text   string
	}{{ByReferrer, l.Referrer}, {ByAPK, l.APKToken}, {ByClipboard, l.Clipboard}} {
		if channel.text == "" {
			continue
		}
		token, err := s.readToken(ctx, l.app, channel.text, l.record.At)
		if err != nil {
			return Answer{}, err
		}
		click, target, verdict := token.click, token.target, token.verdict
		l.record.Tokens = append(l.record.Tokens, TokenCheck{channel.method, verdict})
		if id := trial.Of(click.ID); verdict == TokenValid && id != "" {
			if answer, err := s.matchTrial(ctx, l, id, match(l.app, target, click, channel.method, 1), click); !errors.Is(err, trial.ErrOver) {
				return answer, err
			}
			verdict = TokenExpired
		}
		if verdict == TokenValid {
			answer, saved, err := s.save(ctx, l, match(l.app, target, click, channel.method, 1), &click)
			if saved && l.app.Matching.Fingerprint && !l.byExistingUser(&click) {
				s.census.add(l.app, l.record.At, fingerprint.DelayCounts(l.record.At.Sub(click.At)))
			}
			if !errors.Is(err, store.ErrClaimed) {
				return answer, err
			}
			verdict, token.refusal = TokenClaimed, ClickClaimed
		}
		l.tokenTrial = cmp.Or(l.tokenTrial, trial.Of(click.ID))
		if reason == "" && token.refusal != "" {
			l.record.RefusedClick = refuse(click, token.refusal)
		}
		l.record.Tokens[len(l.record.Tokens)-1].Verdict = verdict
		reason = cmp.Or(reason, verdict.reason())
	}
	// The referrer is tried as a bare link only if it held no token. Otherwise a refused token
	// could still win a match through the URL that carried it.
	if l.device.OS == fingerprint.Harmony && l.Referrer != "" && l.record.Tokens[0].Verdict == TokenAbsent {
		return s.matchBareLink(ctx, l, reason)
	}
	return miss(reason), nil
}

// matchBareLink answers for a short link that HarmonyOS kept across the install. Anyone can send
// that URL, so the install gets a click of its own which no page reported, and is flagged NoClick.
func (s *Service) matchBareLink(ctx context.Context, l *launch, reason Reason) (Answer, error) {
	target, query, err := s.readShortLink(ctx, l.app, strings.TrimSpace(l.Referrer), "")
	if target == nil {
		return miss(reason), err
	}
	if !target.Live(l.record.At) {
		l.record.RefusedClick = &RefusedClick{Cause: refusalOf(target), Link: target.Code}
		return miss(Expired), nil
	}
	params, _ := target.VisitorParams(query) // A bad parameter must not cost the install its answer.
	click := target.NewClick(l.record.OS, results.NoEnvironment, params, l.record.At)
	click.Ignored = target.IgnoredParams(query)
	running, err := s.Trials.Latest(ctx, l.app, link.OwnParam(query, link.TrialParam))
	if err == nil {
		answer, err := s.matchTrial(ctx, l, running.ID, match(l.app, target, click, ByReferrer, 1), click)
		if errors.Is(err, trial.ErrOver) { // It was reset just now.
			l.inTrial = true
			return miss(Expired), nil
		}
		return answer, err
	}
	if !errors.Is(err, trial.ErrOver) {
		return Answer{}, err
	}
	l.byBareLink = true
	s.renewIfShare(target)
	answer, _, err := s.save(ctx, l, match(l.app, target, click, ByReferrer, 1), &click)
	return answer, err
}

// save flags and stores an answer, and claims its click if it is a match. It returns the stored
// answer, which is a concurrent retry's if that came first.
func (s *Service) save(ctx context.Context, l *launch, answer Answer, click *link.Click) (_ Answer, saved bool, err error) {
	if click == nil && l.tokenTrial != "" {
		return s.missTrial(ctx, l, answer), false, nil
	}
	answered := l.record
	answered.setAnswer(answer, click)
	answered.Flags = l.flags(nil, false, false)
	install := store.Install{App: l.app.Space(), ID: l.InstallID, Keep: s.KeepInstalls, Basis: &l.history.Basis}
	if click != nil {
		arrived := s.arrive(l, answer.Link, click)
		defer func() { arrived.finish(saved) }()
		if answered.Flags, err = s.flagMatch(ctx, l, click, answer.Exact, arrived); err != nil {
			return Answer{}, false, err
		}
		answered.Environment = click.Environment
		install.Claim = &store.Claim{Click: click.ID, Exact: answer.Exact, At: answered.At, Keep: claimKeep(l.app, answer.Exact)}
	}
	own, additions := s.newRecord(l.app, answered, l.history.Events)
	install.Data, install.Additions = store.Encode(own), additions
	if l.earlier != nil {
		undone, err := s.takeBack(ctx, l.app, l.earlier, l.history.Events)
		if err != nil {
			return Answer{}, false, err
		}
		moved, err := own.eventAdditions(l.app, l.history.Events, 1)
		if err != nil {
			return Answer{}, false, err
		}
		install.Additions = netOf(install.Additions, undone, moved)
	}
	existing, saved, err := s.Store.SaveInstall(ctx, install)
	if s.Recorded != nil {
		s.Recorded(l.app)
	}
	if err != nil {
		return Answer{}, false, err
	}
	if !bytes.Equal(existing, install.Data) {
		other, err := decodeRecord(existing, nil)
		if err != nil {
			return Answer{}, false, err
		}
		answer = other.Answer
	}
	if saved && l.earlier != nil {
		_ = s.forgetGuess(ctx, l.app, &l.earlier.Install) // What is left expires with the window.
	}
	if saved && s.Answered != nil {
		s.Answered(answer)
	}
	return answer, saved, nil
}

// claimKeep is how long a click could be claimed again: by its token, or by a guess.
func claimKeep(app *link.App, exact bool) time.Duration {
	if exact {
		return link.TokenLifetime
	}
	// A beacon is accepted for one window after the click, and its sighting is then kept for another.
	return 2 * app.Matching.Window()
}
