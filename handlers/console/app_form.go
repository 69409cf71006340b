package console

import (
	"cmp"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

const hourSeconds, daySeconds = 3600, 24 * 3600

// withAllPlatforms returns a copy of an app in which every platform can be filled in.
func withAllPlatforms(app link.App) *link.App {
	app.Android = new(*cmp.Or(app.Android, new(link.Android)))
	app.IOS = new(*cmp.Or(app.IOS, new(link.IOS)))
	app.Harmony = new(*cmp.Or(app.Harmony, new(link.Harmony)))
	app.WeChat = new(*cmp.Or(app.WeChat, new(link.WeChat)))
	return &app
}

func appInputs(app *link.App) inputs {
	return inputs{
		texts: map[string]*string{
			"name": &app.Name, "scheme": &app.Scheme, "timezone": &app.Timezone, "web_url": &app.WebURL, "icon_url": &app.IconURL,
			"page.color": &app.Page.Color, "page.open_label": &app.Page.OpenLabel, "page.download_label": &app.Page.DownloadLabel, "page.footer": &app.Page.Footer,
			"android.package": &app.Android.Package, "android.apk": &app.Android.APK,
			"ios.app_store_id": &app.IOS.AppStoreID, "ios.team_id": &app.IOS.TeamID, "ios.bundle_id": &app.IOS.BundleID,
			"ios.provider_token":    &app.IOS.ProviderToken,
			"fallback_urls.android": &app.FallbackURLs.Android, "fallback_urls.ios": &app.FallbackURLs.IOS,
			"fallback_urls.harmony": &app.FallbackURLs.Harmony, "fallback_urls.desktop": &app.FallbackURLs.Desktop,
			"harmony.bundle_name": &app.Harmony.BundleName, "harmony.app_identifier": &app.Harmony.AppIdentifier,
			"wechat.app_id": &app.WeChat.AppID, "wechat.secret": &app.WeChat.Secret, "wechat.mobile_app_id": &app.WeChat.MobileAppID,
			"wechat.domain_file": &app.WeChat.DomainFile,
		},
		lists: map[string]*[]string{"android.cert_fingerprints": &app.Android.CertFingerprints, "ios.other_builds": &app.IOS.OtherBuilds, "hosts": &app.Hosts, "origins": &app.Origins, "report_params": &app.ReportParams},
		ticks: map[string]*bool{
			"matching.fingerprint": &app.Matching.Fingerprint, "matching.clipboard": &app.Matching.Clipboard, "matching.across_networks": &app.Matching.AcrossNetworks,
		},
	}
}

func appValues(stored *link.App) url.Values {
	app := withAllPlatforms(stored.Redacted())
	values := appInputs(app).values("\n")
	values["android.stores"] = app.Android.Stores
	values.Set("android.other_builds", buildLines(app.Android.OtherBuilds))
	values["first_store"] = app.Android.Stores[:min(1, len(app.Android.Stores))]
	values.Set("matching.window_seconds", strconv.FormatFloat(app.Matching.Window().Hours(), 'g', 7, 64))
	values.Set("matching.min_confidence", strconv.FormatFloat(100*app.Matching.MinConfidence, 'g', 7, 64))
	values.Set("reengagement_window_seconds", strconv.FormatFloat(app.ReengagementWindow().Seconds()/daySeconds, 'g', 9, 64))
	if stored.ID == "" {
		return values
	}
	return editable(values, stored.CreatedAt)
}

// readApp lays the form over the stored app, if there is one, which keeps the fields that only the API sets.
func readApp(v visit, stored *link.App) (*link.App, error) {
	app := withAllPlatforms(*cmp.Or(stored, &link.App{ID: strings.ToLower(v.input("id"))}))
	before := *app.Android
	appInputs(app).read(v)
	storesErr := readStores(v, app.Android, before)
	app.Android.OtherBuilds = readBuilds(v.input("android.other_builds"))
	if android := app.Android; android.Package+android.APK == "" && len(android.CertFingerprints)+len(android.OtherBuilds) == 0 &&
		(len(android.Stores) == 0 || stored != nil && stored.Android != nil) {
		app.Android, storesErr = nil, nil
	}
	if ios := app.IOS; ios.AppStoreID+ios.TeamID+ios.BundleID+ios.ProviderToken == "" && len(ios.OtherBuilds) == 0 {
		app.IOS = nil
	}
	app.Harmony, app.WeChat = unlessEmpty(app.Harmony), unlessEmpty(app.WeChat)

	hours, hoursErr := readNumber(v, "matching.window_seconds", 1.0/hourSeconds, link.MaxWindow.Hours(), problem.Errorf("must be above 0 and at most 168").Named("window_hours"))
	confidence, confidenceErr := readNumber(v, "matching.min_confidence", 50, 100, problem.Errorf("must be from 50 to 100").Named("confidence_percent"))
	app.Matching.WindowSeconds, app.Matching.MinConfidence = int(math.Round(hours*hourSeconds)), math.Round(confidence*1e4)/1e6
	return app, problem.First(storesErr, hoursErr, confidenceErr, keepConsoleHost(v, app), readReengagementWindow(v, app))
}

// readReengagementWindow takes days. An empty input means the default.
func readReengagementWindow(v visit, app *link.App) error {
	const name = "reengagement_window_seconds"
	if v.input(name) == "" {
		app.ReengagementWindowSeconds = nil
		return nil
	}
	days, err := readNumber(v, name, 0, link.MaxReengagementWindow.Seconds()/daySeconds, problem.Errorf("must be from 0 to 90").Named("reengagement_days"))
	if err != nil {
		return err
	}
	if seconds := int(math.Round(days * daySeconds)); seconds != int(app.ReengagementWindow().Seconds()) {
		app.ReengagementWindowSeconds = &seconds
	}
	return nil
}

// buildLines writes a build a line: its package, a space, and its certificates with commas between.
func buildLines(builds []link.AndroidBuild) string {
	var lines []string
	for _, build := range builds {
		lines = append(lines, strings.TrimSpace(build.Package+" "+strings.Join(build.CertFingerprints, ", ")))
	}
	return strings.Join(lines, "\n")
}

func readBuilds(text string) (builds []link.AndroidBuild) {
	for line := range strings.Lines(width.Fold.String(text)) {
		words := strings.Fields(strings.ReplaceAll(line, ",", " , "))
		if len(words) > 0 {
			certificates := strings.FieldsFunc(strings.Join(words[1:], ""), func(r rune) bool { return r == ',' })
			builds = append(builds, link.AndroidBuild{Package: words[0], CertFingerprints: certificates})
		}
	}
	return builds
}

func unlessEmpty[T comparable](platform *T) *T {
	if *platform == *new(T) {
		return nil
	}
	return platform
}

// readStores refuses the choices that the API would quietly change.
func readStores(v visit, android *link.Android, before link.Android) error {
	ticked, first := v.Request.PostForm["android.stores"], v.input("first_store")
	android.Stores = orderStores(ticked, before.Stores, first)
	hadStores := len(before.Stores) > 0
	switch {
	case first != "" && !slices.Contains(ticked, first) && (!hadStores || first != before.Stores[0]):
		return problem.Invalid("first_store", "is not ticked among the stores; tick it, or prefer another").Named("unticked_store")
	case android.APK != "" && before.APK != "" && !slices.Contains(ticked, link.StoreAPK):
		return problem.Invalid("android.apk", "is offered for as long as it is named here; empty it too, or tick APK download again").Named("unticked_apk")
	case len(ticked) == 0 && hadStores && android.APK == "":
		return problem.Invalid("android.stores", "needs at least one ticked").Named("no_store")
	}
	return nil
}

// orderStores puts the preferred store first, and keeps the order that the others had. With none preferred, the order is the form's.
func orderStores(ticked, before []string, first string) (stores []string) {
	if first == "" {
		before = link.AndroidStores()
	}
	for _, store := range slices.Concat([]string{first}, before, ticked) {
		if slices.Contains(ticked, store) && !slices.Contains(stores, store) {
			stores = append(stores, store)
		}
	}
	return stores
}

// keepConsoleHost refuses to give an app the host that the console is open on, since an app's own host has no console.
func keepConsoleHost(v visit, app *link.App) error {
	for _, typed := range app.Hosts {
		if !strings.Contains(typed, "://") {
			typed = "https://" + typed
		}
		origin, err := link.ParseOrigin(typed)
		if err == nil && link.HostName(origin) == link.HostName(v.Request.Host) {
			return problem.Invalid("hosts", "%s is where this console is open, and an app's own domain has no console; open the console on another of the server's names first", link.HostName(origin)).Named("console_host")
		}
	}
	return nil
}

func readNumber(v visit, name string, least, most float64, outOfRange error) (float64, error) {
	text := strings.NewReplacer("%", "", ",", ".", " ", "").Replace(width.Fold.String(v.input(name)))
	if number, err := strconv.ParseFloat(text, 64); err == nil && least <= number && number <= most {
		return number, nil
	}
	return 0, problem.Wrap(name, outOfRange)
}
