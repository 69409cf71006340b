package console

import (
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/attribution"
)

// sentences joins those that are not empty. Chinese puts no space between them.
func (l Language) sentences(all ...string) string {
	all = slices.DeleteFunc(all, func(sentence string) bool { return sentence == "" })
	if l == Chinese {
		return strings.Join(all, "")
	}
	return strings.Join(all, " ")
}

// listed joins the items of a list within a sentence.
func (l Language) listed(items []string) string {
	if l == Chinese {
		return strings.Join(items, "、")
	}
	return strings.Join(items, ", ")
}

// firstVerdict returns the first verdict on the launch's tokens that is one of these, or "".
func firstVerdict(install *attribution.Install, verdicts ...attribution.TokenVerdict) attribution.TokenVerdict {
	for _, token := range install.Tokens {
		if slices.Contains(verdicts, token.Verdict) {
			return token.Verdict
		}
	}
	return ""
}

// unusableToken is the verdict on a token that named no click of this app, or "" if there was none.
func unusableToken(install *attribution.Install) attribution.TokenVerdict {
	return firstVerdict(install, attribution.TokenInvalid, attribution.TokenOtherApp)
}

// causeOf is what lies behind the reason of a miss, as a key of causeNames, or "" if the reason says it all.
func causeOf(install *attribution.Install) string {
	switch {
	case install.Reason == attribution.AlreadyClaimed:
		return ""
	case install.Reason != attribution.Expired:
		return string(unusableToken(install))
	case install.RefusedClick != nil:
		return string(install.RefusedClick.Cause)
	}
	// An older record has only its tokens' verdicts.
	return string(firstVerdict(install, attribution.TokenExpired, attribution.TokenLinkGone))
}

// explainToken is "" unless a token that could not be used has kept the launch from an exact match.
func (l Language) explainToken(install *attribution.Install) string {
	if install.Matched && install.Exact {
		return ""
	}
	switch unusableToken(install) {
	case attribution.TokenInvalid:
		return l.T("The app brought a click token that was cut short or changed on the way, or that another server made, so its link is unknown.")
	case attribution.TokenOtherApp:
		return l.T("The app brought the click token of another app's link. Either this person tapped a link of that app, or this build reports the wrong app ID.")
	}
	return ""
}

// explainRefusal takes a launch whose reason is Expired or AlreadyClaimed.
func (l Language) explainRefusal(install *attribution.Install) string {
	if install.Reason == attribution.AlreadyClaimed {
		return l.T("The click already belongs to another install, as after a reinstall or a forwarded download.")
	}
	switch causeOf(install) {
	case string(attribution.LinkDisabled):
		return l.T("This person came by /%s, but that link was disabled when the app first opened.", install.RefusedClick.Link)
	case string(attribution.LinkDeleted):
		return l.T("This person came by /%s, but that link had been deleted when the app first opened.", install.RefusedClick.Link)
	case string(attribution.LinkExpired):
		return l.T("This person came by /%s, but that link was past its expiry.", install.RefusedClick.Link)
	case string(attribution.ClickTooOld):
		return l.T("This person clicked /%s %s before the app first opened, and a click counts for only 90 days.",
			install.RefusedClick.Link, l.duration(install.At.Sub(install.RefusedClick.ClickedAt)))
	case string(attribution.TokenExpired):
		return l.T("There was a click, but it was too old: a click counts for only 90 days.")
	}
	return l.T("There was a click, but its link had been disabled or deleted, or had expired.")
}

// refusedByGuess reports whether the click that a launch was refused came from a guess, and not from a token or a short link.
func refusedByGuess(install *attribution.Install) bool {
	byBareLink := install.RefusedClick != nil && install.RefusedClick.ClickedAt.IsZero()
	byToken := firstVerdict(install, attribution.TokenExpired, attribution.TokenLinkGone, attribution.TokenClaimed) != ""
	return install.Guess != nil && !byToken && !byBareLink
}

func (l Language) explainIgnored(install *attribution.Install) string {
	if len(install.IgnoredParams) == 0 {
		return ""
	}
	return l.T("The address that was tapped had %s, which the link does not let visitors set, so the app did not get that from it. To pass it on in future, edit the link and add it under “%s”.",
		l.listed(install.IgnoredParams), l.name(fieldNames, "open_params"))
}

// doubtful reports whether a launch's outcome should catch the eye: a link may have failed this person, wholly or in part.
func doubtful(install *attribution.Install) bool {
	if install.Matched {
		return len(install.IgnoredParams) > 0
	}
	organic := install.Reason == attribution.NoCandidate || install.Reason == attribution.FingerprintingOff
	return !organic || unusableToken(install) != ""
}
