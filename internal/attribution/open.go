package attribution

import (
	"cmp"
	"context"
	"net/url"
	"strings"
	"time"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/trial"
	"github.com/deferlink/deferlink/store"
)

// directOpenMemory is how long the same install opening the same short link counts as a retry.
const directOpenMemory = 10 * time.Minute

// Open is what an installed app reports when a URL starts it.
type Open struct {
	App       string `json:"app"`
	InstallID string `json:"install_id"`
	URL       string `json:"url"`
	OS        string `json:"os,omitempty"`

	// Host is the name under which the app reached this server.
	Host string `json:"-"`
}

// AnswerOpen says where a URL leads. Only its token, or the code of a short
// link, is believed: anyone can make an app open any URL.
func (s *Service) AnswerOpen(ctx context.Context, open Open) (Answer, error) {
	app, err := s.caller(ctx, open.App, open.InstallID)
	if err != nil {
		return Answer{}, err
	}
	if err := checkCarrier("url", open.URL); err != nil {
		return Answer{}, err
	}
	open.URL = strings.TrimSpace(open.URL)
	if open.URL == "" {
		return Answer{}, problem.Invalid("url", "is required")
	}
	now := s.now()
	token, err := s.readToken(ctx, app, open.URL, now)
	if err != nil {
		return Answer{}, err
	}
	click, target := token.click, token.target
	if token.verdict != TokenValid {
		answer, err := s.openShortLink(ctx, app, open, now)
		if answer.Reason == NoCandidate {
			answer.Reason = cmp.Or(token.verdict.reason(), NoCandidate)
		}
		return answer, err
	}
	if id := trial.Of(click.ID); id != "" {
		s.notedOpen(ctx, app, id)
		return match(app, target, click, ByLink, 1), nil
	}
	// The user gets their screen even while the store is down. The click is then held once it is back.
	claim := store.Claim{Click: click.ID, At: now, Keep: claimKeep(app, false)}
	if s.queue.stalled.Load() || s.Store.Hold(ctx, open.InstallID, claim) != nil {
		if err := s.queue.put(entry{hold: &store.Hold{Claim: claim, Holder: open.InstallID}, click: true}); err != nil {
			return Answer{}, err
		}
	}
	marker := store.Sighting{ID: derivedID(click.At, "open", click.ID.String()), At: now, Keep: repeatMemory}
	return s.recordOpen(ctx, app, target, click, open, marker), nil
}

// openShortLink answers for a link that the phone handed straight to the app, so that no page made a token.
func (s *Service) openShortLink(ctx context.Context, app *link.App, open Open, now time.Time) (Answer, error) {
	target, query, err := s.readShortLink(ctx, app, open.URL, open.Host)
	if target == nil {
		return miss(NoCandidate), err
	}
	if !target.Live(now) {
		return miss(Expired), nil
	}
	params, _ := target.VisitorParams(query) // The user cannot mend a bad one, and gets the rest.
	click := link.Click{At: now, Params: params, OS: string(fingerprint.UnknownOS), Environment: results.NoEnvironment}
	if s.notedOpen(ctx, app, link.OwnParam(query, link.TrialParam)) {
		return match(app, target, click, ByLink, 1), nil
	}
	marker := store.Sighting{ID: derivedID(time.Time{}, "open", open.InstallID, target.Code, results.BirthOf(target)), At: now, Keep: directOpenMemory}
	return s.recordOpen(ctx, app, target, click, open, marker), nil
}

// readShortLink returns the app's link that a URL names, or nil, and the URL's query.
func (s *Service) readShortLink(ctx context.Context, app *link.App, address, reachedAs string) (*link.Link, string, error) {
	address, query := splitQuery(address)
	if parsed, err := url.Parse(address); err == nil && s.ownHost(app, parsed, reachedAs) {
		target, err := s.linkOf(ctx, app, link.CodeInPath(parsed.Path))
		return target, query, err
	}
	return nil, "", nil
}

func splitQuery(address string) (base, query string) {
	address, _, _ = strings.Cut(address, "#")
	base, query, _ = strings.Cut(address, "?")
	return base, query
}

// ownHost keeps a page of the app's own site, such as https://shop.example/spring, from being read as a code.
func (s *Service) ownHost(app *link.App, address *url.URL, reachedAs string) bool {
	name := link.ASCIIHostName(address.Host)
	for _, host := range append(s.Hosts.Of(app).Origins(), reachedAs) {
		if name != "" && link.HostName(host) == name {
			return address.Scheme == "https" || address.Scheme == "http"
		}
	}
	return false
}

// recordOpen stores an open with its install, counts it unless its marker has been stored before, and
// returns its answer. If the queue is full the open is lost, but the app still gets its answer.
func (s *Service) recordOpen(ctx context.Context, app *link.App, target *link.Link, click link.Click, open Open, marker store.Sighting) Answer {
	answer := match(app, target, click, ByLink, 1)
	_ = s.noteOpen(ctx, app, open.InstallID, newLinkOpen(app, answer.Match, click.Environment, marker.At))

	event := results.Event{App: app, Link: target, Visitor: click.Params, Metric: results.Opens, OS: click.OS, Environment: click.Environment, At: marker.At}
	if os := fingerprint.ParseOS(open.OS); os != fingerprint.UnknownOS {
		event.OS = string(os)
	}
	marker.Data = newNonce()
	s.renewIfShare(target)
	_ = s.queue.put(entry{sighting: marker, onFirst: func() { s.results.Count(event) }})
	return answer
}
