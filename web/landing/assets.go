// Package landing holds the landing page and the web SDK: their scripts,
// style and words, and the template (page.qtpl) that makes a page of them.
package landing

import (
	"embed"
	"slices"
	"strings"
	"sync"

	"github.com/tdewolff/minify/v2"
	"github.com/tdewolff/minify/v2/css"
	"github.com/tdewolff/minify/v2/js"
)

//go:embed *.js page.css sdk.d.ts
var sources embed.FS

// sharedScripts run a plan. The page and the SDK each add what they need, and an entry point.
var sharedScripts = []string{"browser.js", "beacon.js", "watch.js", "launcher.js"}

// SDK returns the script that teams put on their own pages.
var SDK = sync.OnceValue(func() string { return bundle("prompts.js", "teampage.js", "wechat.js", "sdk.js") })

// SDKTypes returns the SDK's TypeScript declarations.
func SDKTypes() string { return source("sdk.d.ts") }

func bundle(scripts ...string) string {
	var joined strings.Builder
	for _, name := range slices.Concat(sharedScripts, scripts) {
		joined.WriteString(source(name))
	}
	const es5 = 2009
	return minified(&js.Minifier{Version: es5}, "(function(){"+joined.String()+"})()")
}

func style() string { return minified(&css.Minifier{Version: 2}, source("page.css")) }

// source and minified panic, because they can fail only on a broken build.
func source(name string) string {
	text, err := sources.ReadFile(name)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func minified(minifier minify.Minifier, text string) string {
	var small strings.Builder
	if err := minifier.Minify(minify.New(), &small, strings.NewReader(text), nil); err != nil {
		panic(err)
	}
	return small.String()
}
