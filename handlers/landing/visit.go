package landing

import (
	"cmp"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/plan"
	"github.com/deferlink/deferlink/internal/trial"
)

// hopKeep is how long a visitor may dwell on a page before its next hop counts as a new click.
const hopKeep = 30 * time.Minute

// visit reads a request for a link, and gives it a click token.
func (l *landing) visit(request *http.Request, from netip.Addr, app *link.App, target *link.Link) plan.Visit {
	browser, now, query := l.routes.Browser(request), l.Now(), request.URL.RawQuery
	v := plan.Visit{
		Agent: browser.Agent, Browser: browser.Mark, App: app, Link: target, Hosts: l.Hosts, From: from,
		Hop:  plan.ReadHop(link.OwnParam(query, plan.HopParam), browser.Mark),
		Gone: !target.Live(now),
	}
	if l.launchHost != "" && strings.EqualFold(request.Host, l.launchHost) {
		v.Site, v.Hosts = plan.OnLaunchHost, l.publishedHosts(app, target)
	} else if own := app.OwnOrigin(request.Host); own != "" {
		// A visit stays on the host that it came to: that is the one which WeChat and the installed build were told of.
		v.Hosts = l.Hosts.At(own)
	}
	if v.Gone {
		return v
	}
	if model := firstValue(request.Header, "Sec-Ch-Ua-Model"); model != "" && wantsModel(app, v.Agent) {
		v.Agent.Model = strings.Trim(model, `"`)
	}
	v.Params, _ = target.VisitorParams(query) // A visitor cannot mend a bad one, and gets the rest.
	v.Trial = link.OwnParam(query, link.TrialParam)
	if token := link.OwnParam(query, link.TokenParam); token != "" {
		l.adoptClick(&v, token, now)
	}
	if v.Trial != "" {
		v.Trial = l.runningTrial(request.Context(), &v)
	}
	if v.Token == "" && v.Agent.Environment != fingerprint.Bot {
		click := target.NewClick(string(v.Agent.OS), string(v.Agent.Environment), v.Params, now)
		click.Ignored = target.IgnoredParams(query)
		if v.Trial != "" {
			click.ID = trial.NewClickID(v.Trial)
		}
		v.Token = l.Keys.Signer().Sign(click)
	}
	return v
}

// publishedHosts returns the hosts for a visit that came to none of the link's own. They lead to the host in the link's short URL.
func (l *landing) publishedHosts(app *link.App, target *link.Link) link.Hosts {
	return l.Hosts.At(l.Hosts.Of(app).Origin(target))
}

// adoptClick reuses the click of a token in the URL, if the same browser is coming back from an attempt to open the
// app. Anyone else had the URL forwarded to them, and gets only its parameters.
func (l *landing) adoptClick(v *plan.Visit, token string, now time.Time) {
	click, err := l.Keys.Signer().Verify(token)
	if err != nil || !click.IsOn(v.Link) {
		return
	}
	sameVisit := v.Hop != "" && now.Sub(click.At) < hopKeep
	if sameVisit {
		v.Token = token
	}
	v.Trial = cmp.Or(trial.Of(click.ID), v.Trial)
	if sameVisit || len(v.Params) <= len(v.Link.FixedParams()) {
		// The link may have stopped taking one of the token's parameters, so they are filtered
		// again. They fitted in a token, so they cannot be too large.
		v.Params, _ = v.Link.VisitorParams(link.VisitorQuery(click.Params))
	}
}

// wantsModel reports whether to ask Chrome for the model that its user agent hides. It is a device signal.
func wantsModel(app *link.App, agent fingerprint.Agent) bool {
	return app.Matching.Fingerprint && plan.ModelMatters(app, agent)
}

// firstValue is Header.Get for a name already in canonical form.
func firstValue(header http.Header, name string) string {
	if values := header[name]; len(values) > 0 {
		return values[0]
	}
	return ""
}
