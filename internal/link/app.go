// Package link defines apps, links, destinations and click tokens, and what
// makes each valid. It does no I/O.
package link

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // App time zones must resolve on hosts without a zone database.

	"github.com/deferlink/deferlink/internal/problem"
)

// App is a mobile app that links lead into. Every platform is optional.
type App struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Scheme  string `json:"scheme"`
	IconURL string `json:"icon_url,omitempty"`
	// IconPath is where each of the app's hosts serves its uploaded icon, which takes IconURL's place. The server sets it.
	IconPath string `json:"icon_path,omitempty"`
	Page     Page   `json:"page,omitzero"`
	WebURL   string `json:"web_url,omitempty"`
	// FallbackURLs are for each system on which a link has none of its own.
	FallbackURLs FallbackURLs `json:"fallback_urls,omitzero"`
	// Timezone decides where a day of results begins.
	Timezone string `json:"timezone"`
	// Hosts are origins that serve this app alone. Its links are published on the first.
	Hosts []string `json:"hosts,omitempty"`
	// Origins are the sites whose pages may use the web SDK for this app.
	Origins  []string `json:"origins,omitempty"`
	Android  *Android `json:"android,omitempty"`
	IOS      *IOS     `json:"ios,omitempty"`
	Harmony  *Harmony `json:"harmony,omitempty"`
	WeChat   *WeChat  `json:"wechat,omitempty"`
	Matching Matching `json:"matching"`
	// ReportParams are the parameters that results are broken down by.
	ReportParams []string `json:"report_params,omitempty"`
	// ReengagementWindowSeconds is how long after an open an install's events are also credited to the link. 0 is off, and nil the default.
	ReengagementWindowSeconds *int `json:"reengagement_window_seconds,omitempty"`
	// Disabled makes all the app's links and shares behave as disabled ones. See Over.
	Disabled bool `json:"disabled,omitempty"`
	// CodePrefix starts every generated code. The server assigns it.
	CodePrefix string    `json:"code_prefix"`
	CreatedAt  time.Time `json:"created_at"`
	// Instance tells this app from earlier ones of its id. The first has none.
	Instance string `json:"instance,omitempty" api:"-"`
}

// Space is the name under which the app's links, installs, counts and keys are stored. No later app gets it.
func (a *App) Space() string { return space(a.ID, a.Instance) }

// Over returns one of the app's links as visitors meet it, which is disabled while the app is. It changes neither.
func (a *App) Over(l *Link) *Link {
	if !a.Disabled {
		return l
	}
	disabled := *l
	disabled.Disabled = true
	return &disabled
}

func space(app, instance string) string {
	if instance == "" {
		return app
	}
	return app + "." + instance
}

// SplitSpace returns the ID and the Instance of the app that has a space.
func SplitSpace(space string) (app, instance string) {
	app, instance, _ = strings.Cut(space, ".")
	return app, instance
}

// Matching is how an app's first launches are matched to clicks.
type Matching struct {
	// Fingerprint allows guessing from device signals. When it is off, none is collected.
	Fingerprint bool `json:"fingerprint"`
	// Clipboard makes a tap on the landing page copy the click token.
	Clipboard     bool    `json:"clipboard"`
	WindowSeconds int     `json:"window_seconds"`
	MinConfidence float64 `json:"min_confidence"`
	// AcrossNetworks allows a guess at a click that went to the store from another network.
	AcrossNetworks bool `json:"across_networks"`
}

// MaxWindow bounds how long device signals may be kept.
const MaxWindow = 7 * 24 * time.Hour

// DefaultMatching is what an app gets for each setting it leaves out.
func DefaultMatching() Matching {
	return Matching{Fingerprint: true, WindowSeconds: 24 * 60 * 60, MinConfidence: 0.8}
}

// Window is how long after a click a first launch may be guessed from it.
func (m Matching) Window() time.Duration {
	return time.Duration(m.WindowSeconds) * time.Second
}

var (
	appIDPattern  = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,39}$`)
	schemePattern = regexp.MustCompile(`^[a-z]([a-z0-9+.-]{0,62}[a-z0-9])?$`)
	// browserSchemes run code, read files or are handled by the browser, so no app can own them.
	browserSchemes = []string{
		"javascript", "vbscript", "livescript", "data", "blob", "file", "filesystem", "content", "about",
		"view-source", "jar", "intent", "android-app", "chrome", "chrome-native", "devtools", "fido",
		"http", "https", "ftp", "ws", "wss",
	}
)

// ValidAppID reports whether an app could have this id.
func ValidAppID(id string) bool { return appIDPattern.MatchString(id) }

// NormalAppID forgives the letter case and the spaces in an id that a caller has typed.
func NormalAppID(id string) string { return strings.ToLower(strings.TrimSpace(id)) }

// Normalize rewrites the app's fields in their canonical form, or names the first bad one.
func (a *App) Normalize() error {
	if !ValidAppID(a.ID) {
		return problem.Invalid("id", "must be 1 to 40 lower-case letters, digits, - or _").Named("app_id")
	}
	a.Name = cmp.Or(strings.TrimSpace(a.Name), a.ID)
	return problem.First(
		normalizeText("name", &a.Name, maxName),
		a.normalizeScheme(),
		normalizeURL("icon_url", &a.IconURL),
		a.validateIconPath(),
		a.Page.Normalize(),
		normalizeURL("web_url", &a.WebURL),
		a.FallbackURLs.normalize(),
		a.normalizeTimezone(),
		a.normalizeHosts(),
		a.normalizeOrigins(),
		a.Android.normalize(),
		a.IOS.normalize(),
		a.Harmony.normalize(),
		a.WeChat.normalize(),
		a.Matching.validate(),
		a.validateReengagementWindow(),
		normalizeList("report_params", &a.ReportParams, MaxReportParams, parseOpenParam),
	)
}

// Redacted returns a copy that is fit to show: it holds no secret, and nothing that is only the store's.
func (a App) Redacted() App {
	a.Instance = ""
	a.ReengagementWindowSeconds = new(int(a.ReengagementWindow().Seconds()))
	if a.WeChat != nil {
		shown := *a.WeChat
		shown.Secret = ""
		a.WeChat = &shown
	}
	return a
}

// zones saves reading a zone's rules for every event and every time shown.
var zones sync.Map

// Zone is the app's time zone, which Normalize has checked.
func (a *App) Zone() *time.Location {
	if zone, loaded := zones.Load(a.Timezone); loaded {
		return zone.(*time.Location)
	}
	zone, err := time.LoadLocation(a.Timezone)
	if err != nil {
		return time.UTC
	}
	zones.Store(a.Timezone, zone)
	return zone
}

func (a *App) normalizeScheme() error {
	a.Scheme = strings.ToLower(strings.TrimRight(strings.TrimSpace(a.Scheme), ":/"))
	if !schemePattern.MatchString(a.Scheme) {
		return problem.Invalid("scheme", `must be the app's URL scheme, such as "shop" for shop://: a letter, then up to 63 letters, digits, +, . or -`).Named("scheme")
	}
	if slices.Contains(browserSchemes, a.Scheme) {
		return problem.Invalid("scheme", "%q belongs to the browser; use the app's own URL scheme", a.Scheme).Named("browser_scheme")
	}
	return nil
}

func (a *App) normalizeTimezone() error {
	a.Timezone = cmp.Or(strings.TrimSpace(a.Timezone), "UTC")
	if _, err := time.LoadLocation(a.Timezone); err != nil || a.Timezone == "Local" {
		return problem.Invalid("timezone", "must be an IANA time zone, such as Asia/Shanghai").Named("timezone")
	}
	return nil
}

func (a *App) normalizeOrigins() error {
	return normalizeList("origins", &a.Origins, maxOrigins, ParseOrigin)
}

func (m Matching) validate() error {
	if most := int(MaxWindow.Seconds()); m.WindowSeconds < 1 || m.WindowSeconds > most {
		return problem.Invalid("matching.window_seconds", "must be between 1 and %d (7 days)", most).Named("window_seconds")
	}
	// Below one half, an answer would more often be a stranger's than the user's own.
	if !(m.MinConfidence >= 0.5 && m.MinConfidence <= 1) {
		return problem.Invalid("matching.min_confidence", "must be between 0.5 and 1").Named("confidence")
	}
	return nil
}
