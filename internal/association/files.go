// Package association writes what makes a phone hand an https link to an app: the
// association files of a host, and the snippets that go into each app. Package
// doctor reads and checks the same things the way the platforms do.
package association

import (
	"encoding/json"
	"slices"

	"github.com/deferlink/deferlink/internal/link"
)

// Where the platforms look for their files.
const (
	AssetLinksPath = "/.well-known/assetlinks.json"
	ApplePath      = "/.well-known/apple-app-site-association"
	AppleRootPath  = "/apple-app-site-association"
	HarmonyPath    = "/.well-known/applinking.json"
)

// HandleAllURLs is the relation that lets an Android app open a site's links.
const HandleAllURLs = "delegate_permission/common.handle_all_urls"

const getLoginCreds = "delegate_permission/common.get_login_creds"

// AssetLinks returns assetlinks.json for the apps that have a certificate.
//
// It holds no Android 15 dynamic rules: they can only narrow the manifest's
// filter, which already keeps apps apart, and older AOSP verifiers fail the
// whole host when they meet them. To add new custom codes by such rules, an app would have to
// claim the whole host, and on Android 14 and lower it would then take every other app's links.
func AssetLinks(apps []*link.App) []byte {
	type target struct {
		Namespace    string   `json:"namespace"`
		Package      string   `json:"package_name"`
		Fingerprints []string `json:"sha256_cert_fingerprints"`
	}
	type statement struct {
		Relation []string `json:"relation"`
		Target   target   `json:"target"`
	}
	statements := []statement{}
	for _, app := range apps {
		if app.Android == nil {
			continue
		}
		relations := []string{HandleAllURLs}
		if app.Android.LoginCreds {
			relations = append(relations, getLoginCreds)
		}
		for _, build := range slices.Concat([]link.AndroidBuild{{Package: app.Android.Package}}, app.Android.OtherBuilds) {
			if len(build.CertFingerprints) == 0 {
				build.CertFingerprints = app.Android.CertFingerprints
			}
			if len(build.CertFingerprints) > 0 {
				statements = append(statements, statement{relations, target{"android_app", build.Package, build.CertFingerprints}})
			}
		}
	}
	return encode(statements)
}

// HarmonyAppLinking returns applinking.json for the apps that have an app identifier.
// It leaves out the bundle name, which adds nothing when right and fails the app when wrong.
func HarmonyAppLinking(apps []*link.App) []byte {
	type entry struct {
		AppIdentifier string `json:"appIdentifier"`
	}
	entries := []entry{}
	for _, app := range apps {
		if app.Harmony == nil || app.Harmony.AppIdentifier == "" {
			continue
		}
		if e := (entry{app.Harmony.AppIdentifier}); !slices.Contains(entries, e) {
			entries = append(entries, e)
		}
	}
	return encode(map[string]any{"applinking": map[string]any{"apps": entries}})
}

// appRoot starts every path that names the app.
func appRoot(app *link.App) string { return link.AppRoot + app.ID + "/" }

// encode is for values made of strings, booleans, slices and maps, which always encode.
func encode(value any) []byte {
	encoded, _ := json.Marshal(value)
	return encoded
}
