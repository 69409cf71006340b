package console

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/plan"
	"github.com/deferlink/deferlink/internal/trial"
	"github.com/deferlink/deferlink/store"
)

// Trial is the view of a trial.
type Trial struct {
	*trial.Trial
	// URL is what the phone opens, and Text the report.
	URL, Text string
	// Counted has, by id, the installs of the steps that are in the results all the same.
	Counted map[string]*attribution.Install
	// Strays are other unmatched first launches that came while the trial awaited its own.
	Strays []*attribution.Install
}

// Launches are those of the steps, oldest first.
func (t Trial) Launches() (launches []*attribution.Install) {
	for _, step := range t.Steps {
		if launch := launchOf(&step); launch != nil {
			launches = append(launches, launch)
		}
	}
	return launches
}

// launchOf returns nil for a step that has no launch which can be read.
func launchOf(step *trial.Step) *attribution.Install {
	if step.Kind != trial.FirstLaunch {
		return nil
	}
	launch, _ := store.Decode[attribution.Install](step.Launch, nil)
	return launch
}

// Has reports whether a step of any of these kinds has happened.
func (t Trial) Has(kinds ...trial.Kind) bool {
	return slices.ContainsFunc(t.Steps, func(step trial.Step) bool { return slices.Contains(kinds, step.Kind) })
}

// page is the last one that was loaded, or an empty one.
func (t Trial) page() *trial.Page {
	for _, step := range slices.Backward(t.Steps) {
		if step.Page != nil {
			return step.Page
		}
	}
	return new(trial.Page)
}

// TrialLine is a step in plain words, or one that is awaited.
type TrialLine struct {
	Kind trial.Kind
	// Step is nil for one that is awaited.
	Step         *trial.Step
	Title, About string
	// Fault says what is wrong, and how to mend it.
	Fault  string
	Launch *attribution.Install
}

// TrialLines tells what has happened, then what has yet to and what to check if it does not.
func (p *Page) TrialLines(t Trial) (lines []TrialLine) {
	for i := range t.Steps {
		lines = append(lines, p.happened(&t.Steps[i]))
	}
	l, page := p.Language, t.page()
	await := func(awaited bool, kind trial.Kind, title, check string) {
		if awaited && !t.Has(kind) {
			lines = append(lines, TrialLine{Kind: kind, Title: title, About: check})
		}
	}
	reach := l.T("If nothing happens, the phone cannot reach %s. Check its DNS record, the firewall and the certificate.", link.HostName(t.URL))
	if onThisMachine(link.HostName(t.URL)) {
		reach = l.T("The link names this computer, which a phone cannot reach. Start the server with a --public-url that it can.")
	}
	opened, launched := t.Has(trial.Open), t.Has(trial.FirstLaunch)
	await(!opened, trial.PageLoaded, l.T("The page loads"), reach)
	await(!opened, trial.Click, l.T("The click is recorded"), l.T("If the page shows but this does not, its script or its POST to /v1/clicks is blocked: by a proxy, a firewall rule or an ad blocker."))
	await(page.Via == string(plan.ViaWeChatTag) && !t.Has(trial.WeChatError, trial.TagError), trial.TagReady, l.T("WeChat draws its button"),
		l.T("Bind this domain to the app on the Open Platform, and open the link by scanning it: the button does not work from a link in a chat."))
	await(!opened && !t.Has(trial.StoreTap, trial.Guide), trial.Tried, l.T("The page tries the app"), l.T("Tap the button: most browsers open an app only on a tap."))
	await(!t.Has(trial.StoreTap) && !launched, trial.Open, l.T("With the app: it reports the open"),
		l.T("If the app came up, check that it hands the URL to the SDK, with this server's URL and the app ID %s. If it did not, check that it declares the scheme %s.", p.App.ID, p.App.Scheme))
	await(!opened && !launched, trial.StoreTap, l.T("Without the app: the phone goes to the store"), l.T("Tap the download button. If there is none, add a store for this phone in Settings."))
	await(!opened || t.Has(trial.StoreTap), trial.FirstLaunch, l.T("Without the app: its first launch is answered"),
		l.T("Install the app afresh and open it. It must call firstLaunch, over https, with this server's URL and the app ID %s. Without a token it must also be on the network that the browser was on, and use an IP family that the page reported.", p.App.ID))
	return lines
}

func onThisMachine(host string) bool {
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return host == "localhost" || err == nil && (address.IsLoopback() || address.IsUnspecified())
}

func (p *Page) happened(step *trial.Step) TrialLine {
	l := p.Language
	line := TrialLine{Kind: step.Kind, Step: step, Title: l.name(trialSteps, step.Kind)}
	switch step.Kind {
	case trial.PageLoaded:
		line.About, line.Fault = p.loaded(step.Page)
	case trial.Stayed:
		line.About = l.T("That is right if the app is not installed. If it is, check that it declares the scheme %s, and paste the snippets of Set-up into it.", p.App.Scheme)
	case trial.WeChatError:
		line.Fault = l.T("Check the Service Account's AppID and secret, that this domain is one of its JS security domains, and that the server's address is on its IP allow-list.")
	case trial.TagError:
		line.About = l.T("That is right if the app is not installed. If it is, check the mobile AppID, that this domain is bound to it, and that the link was scanned or came as a share card.")
	case trial.FirstLaunch:
		line.Launch = launchOf(step)
		if line.Launch == nil {
			break
		}
		line.About = l.explain(line.Launch)
		if !line.Launch.Matched {
			line.About, line.Fault = "", line.About
		}
	}
	return line
}

func (p *Page) loaded(page *trial.Page) (about, fault string) {
	l, open := p.Language, plan.Open{Via: plan.Via(page.Via)}
	if page.Automatic {
		open.AutoURL = page.Via
	}
	about = strings.Join([]string{l.name(browserNames, page.Environment), l.name(systemNames, page.OS), l.opening(open)}, " · ")
	onPhone := slices.Contains(plan.Systems(), fingerprint.OS(page.OS))
	switch {
	case page.UntrustedProxy:
		fault = l.T("That address is a proxy's, which the server does not trust, so all visitors look like one. Add it to --trusted-proxies.")
	case !onPhone:
		fault = l.T("This is no phone, or its browser is asking for desktop pages.")
	case open.Via == plan.ViaNone:
		fault = l.T("The app has no %s build in Settings, so the page cannot open it.", l.name(systemNames, page.OS))
	case page.Store == "" || page.Store == plan.StoreWeb:
		fault = l.T("No store in Settings serves this phone, so someone without the app cannot get it from here.")
	}
	return about, fault
}
