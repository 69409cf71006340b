package console

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
)

var verb = regexp.MustCompile(`%[dqs]`)

// source joins the files that match the patterns, without tests.
func source(t *testing.T, root string, patterns ...string) string {
	var text strings.Builder
	for _, pattern := range patterns {
		names, err := fs.Glob(os.DirFS(root), pattern)
		testenv.Must(t, err)
		for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
			content, err := fs.ReadFile(os.DirFS(root), name)
			testenv.Must(t, err)
			text.Write(content)
		}
	}
	return text.String()
}

func TestNoTranslationIsMissingOrLeftOver(t *testing.T) {
	t.Parallel()
	used := make(map[string]bool)
	for _, field := range link.Fields() {
		used[field.Label] = true
	}
	for pattern, text := range map[string]string{
		`(?:[{(]t |\.T\()"([^"]+)"`: source(t, ".", "*.go", "templates/*.html", "templates/*/*.html"),
		`":\s+"([^"]+)"`:            source(t, ".", "names.go"),
	} {
		for _, found := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
			used[found[1]] = true
		}
	}
	for english := range used {
		if chinese := phrases()[english]; chinese == "" || !slices.Equal(verb.FindAllString(english, -1), verb.FindAllString(chinese, -1)) {
			t.Errorf("zh/phrases has %q for %q", chinese, english)
		}
	}
	for english := range phrases() {
		if !used[english] {
			t.Errorf("nothing uses %q of zh/phrases", english)
		}
	}
}

func TestEveryBrowserAndStoreHasAName(t *testing.T) {
	t.Parallel()
	for _, environment := range fingerprint.Environments() {
		if browserNames[string(environment)] == "" {
			t.Errorf("the browser %s has no name", environment)
		}
	}
	for _, store := range link.AndroidStores() {
		if storeNames[store] == "" {
			t.Errorf("the store %s has no name", store)
		}
	}
}

func TestEachAnswerHasItsOwnExplanation(t *testing.T) {
	t.Parallel()
	installs := []*attribution.Install{{Answer: attribution.Answer{Reason: attribution.NoCandidate}, Guess: &attribution.GuessSummary{Clicks: 1}}}
	installs = append(installs,
		&attribution.Install{Answer: attribution.Answer{Reason: attribution.NoCandidate}, Guess: &attribution.GuessSummary{Elsewhere: 1}},
		&attribution.Install{Answer: attribution.Answer{Reason: attribution.Ambiguous}, Guess: &attribution.GuessSummary{Elsewhere: 1}},
		&attribution.Install{Answer: attribution.Answer{Reason: attribution.NoCandidate}, Guess: &attribution.GuessSummary{Elsewhere: 1, AcrossNetworksLimited: true}},
		&attribution.Install{Answer: attribution.Answer{Matched: true, Match: new(attribution.Match)}, Guess: &attribution.GuessSummary{AcrossNetworks: true}},
	)
	for reason := range reasonNames {
		installs = append(installs, &attribution.Install{Answer: attribution.Answer{Reason: attribution.Reason(reason)}})
	}
	for method := range channelNames {
		installs = append(installs, &attribution.Install{Answer: attribution.Answer{Matched: true, Match: &attribution.Match{Method: attribution.Method(method)}}})
	}
	seen := make(map[string]bool)
	for _, install := range installs {
		for _, words := range []string{English.explain(install), Chinese.explain(install)} {
			if seen[words] || strings.Contains(words, "%!") {
				t.Errorf("%+v is explained as %q", install.Answer, words)
			}
			seen[words] = true
		}
	}
}

func TestLanguageFor(t *testing.T) {
	t.Parallel()
	for choices, want := range map[[2]string]Language{
		{"", "zh-Hant-HK"}: Chinese, {"", "fr,zh;q=0.5,en;q=0.4"}: Chinese, {"en", "zh-CN"}: English, {"<", "zh"}: Chinese, {"", "de"}: English,
	} {
		if got := LanguageFor(choices[:]...); got != want {
			t.Errorf("%q gives %s", choices, got)
		}
	}
}
