package console

import (
	"cmp"
	"slices"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/plan"
)

// outcome is a first launch's answer in a word or two.
func (l Language) outcome(install *attribution.Install) string {
	// The link may have a value of its own for a name that it ignored.
	missing := slices.DeleteFunc(slices.Clone(install.IgnoredParams), func(name string) bool { return install.Destination.Params[name] != "" })
	if len(missing) > 0 {
		return l.T("%s, without %s", l.answerName(install), l.listed(missing))
	}
	return l.answerName(install)
}

func (l Language) answerName(install *attribution.Install) string {
	switch {
	case install.Flags.Has(attribution.ExistingUser):
		return l.name(flagNames, attribution.ExistingUser)
	case !install.Matched:
		return cmp.Or(l.name(causeNames, causeOf(install)), l.name(reasonNames, install.Reason))
	case install.Exact:
		return l.T("Exact")
	}
	return l.T("Guessed")
}

// explain says in plain words why a first launch got its answer.
func (l Language) explain(install *attribution.Install) string {
	return l.sentences(l.explainIgnored(install), l.explainToken(install), l.explainAnswer(install))
}

func (l Language) explainAnswer(install *attribution.Install) string {
	guess := install.Guess
	if guess == nil {
		guess = new(attribution.GuessSummary)
	}
	if install.Matched {
		return l.explainMatch(install, guess)
	}
	if install.Reason == attribution.Expired || install.Reason == attribution.AlreadyClaimed {
		if refusedByGuess(install) {
			return l.sentences(l.explainRefusal(install), l.T("The click was found by device signals, so this is likely but not certain."))
		}
		return l.explainRefusal(install)
	}
	if install.Flags.Has(attribution.ExistingUser) {
		return l.T("This person already had the app, and no link was matched.")
	}
	if install.Reason == attribution.NoCandidate && unusableToken(install) != "" && !guess.AcrossNetworksLimited {
		return l.T("No click could be matched by device signals either, so no destination was given.")
	}
	if guess.AcrossNetworksLimited {
		return l.T("A click from another network would have been the answer, but this address has had its 3 such answers in 24 hours. No destination was given.")
	}
	if guess.Elsewhere > 0 {
		switch install.Reason {
		case attribution.Ambiguous, attribution.LowConfidence:
			return l.T("Store taps from other networks were weighed too, but the likeliest destination had only %s, and the app asks for %s. No destination was given rather than a stranger's.",
				percent(guess.Best), percent(guess.MinConfidence))
		case attribution.NoCandidate:
			return l.T("No click on this network, and no store tap from another, is likely to be this phone's. This person found the app some other way.")
		}
	}
	switch install.Reason {
	case attribution.Ambiguous:
		return l.T("Several people on this network could have made the click, and the likeliest was only %s. No destination was given rather than a stranger's.", percent(guess.Best))
	case attribution.LowConfidence:
		return l.T("A click from this network might be this phone's, but only at %s, and the app asks for %s. No destination was given.", percent(guess.Best), percent(guess.MinConfidence))
	case attribution.FingerprintingOff:
		return l.T("The app brought no usable click token, and guessing from device signals is turned off.")
	}
	if guess.Clicks > 0 {
		return l.T("Links were clicked on this network, but on other phones. This person found the app some other way.")
	}
	return l.T("No link was clicked on this network shortly before. This person found the app some other way, or changed network.")
}

func (l Language) explainMatch(install *attribution.Install, guess *attribution.GuessSummary) string {
	delay := l.duration(install.At.Sub(install.ClickedAt))
	switch install.Method {
	case attribution.ByReferrer:
		return l.T("The store handed over the token of a click made %s earlier. That shows which link it came by, not that a new person installed it.", delay)
	case attribution.ByAPK:
		return l.T("The downloaded APK carried the token of a click made %s earlier. That shows which link it came by, not that a new person installed it.", delay)
	case attribution.ByClipboard:
		return l.T("The clipboard held the token of a click made %s earlier. That shows which link it came by, not that a new person installed it.", delay)
	}
	if guess.AcrossNetworks {
		return l.T("A phone that looks the same clicked the link on another network %s earlier, and went to the store. The chance that it was this one is %s, and the app asks for %s.",
			delay, percent(install.Confidence), percent(guess.MinConfidence))
	}
	return l.T("A phone that looks the same clicked the link on this network %s earlier. The chance that it was this one is %s, and the app asks for %s.",
		delay, percent(install.Confidence), percent(guess.MinConfidence))
}

// opening says what a plan does for someone who has the app.
func (l Language) opening(open plan.Open) string {
	switch open.Via {
	case plan.ViaNone:
		return l.T("Does not try to open the app")
	case plan.ViaGuide:
		return l.T("Asks to open it in a browser")
	case plan.ViaYingyongbao:
		return l.T("Opens the app through Yingyongbao")
	case plan.ViaWeChatTag:
		return l.T("A tap opens the app, by WeChat's own button")
	}
	if open.AutoURL != "" {
		return l.T("Tries the app at once, and again on a tap")
	}
	return l.T("A tap opens the app")
}

// installing says where a plan leads someone who lacks the app.
func (l Language) installing(planned plan.Plan) string {
	place := l.name(storeNames, planned.Install.Store)
	if fallback := planned.Open.Fallback; planned.Install.URL != "" && (fallback == plan.FallbackButton || fallback == plan.FallbackGuide) {
		return l.T("%s, by the download button", place)
	}
	return place
}
