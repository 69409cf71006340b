package filenames_test

import (
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/batch/filenames"
	"github.com/deferlink/deferlink/internal/testenv"
)

func TestNamesKeepWhatTheyCanOfARef(t *testing.T) {
	t.Parallel()
	names := filenames.New(".png")
	for _, c := range []struct{ ref, code, want string }{
		{"张三：一号店", "c1", "张三：一号店"},
		{"", "c2", "c2"},
		{"a/b", "c3", "a_b (c3)"},
		{"a_b", "c4", "a_b"},
		{"A_B", "c5", "A_B (c5)"},
		{"../../etc", "c6", "____etc (c6)"},
		{"...", "c7", "(c7)"},
		{"con.txt", "c8", "_con.txt (c8)"},
		{"", "nul", "_nul"},
		{"Jose\u0301", "c9", "Jos\u00e9"},
		{"Jos\u00e9", "c10", "Jos\u00e9 (c10)"},
		{"a\u202egnp.exe", "c11", "a_gnp.exe (c11)"},
		{strings.Repeat("店", 128), "c12", strings.Repeat("店", 40) + " (c12)"},
		{"c13", "c14", "c13"},
		{"", "c13", "c13 (2)"},
		{"PROMOT~1", "c15", "PROMOT_1 (c15)"},
	} {
		if got := names.Next(c.ref, c.code); got != c.want+".png" {
			t.Errorf("%q is named %q, want %q", c.ref, got, c.want)
		}
	}
}

func TestAnyRefsGetSafeAndDistinctNames(t *testing.T) {
	t.Parallel()
	piece := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
		"a", "A", ".", "..", " ", "\u3000", "/", `\`, ":", "*", "\x00", "\n", "\xff", "\u202e", "\u2066", "\u200d", "CON", "nul", "com¹", "Lpt1",
		"\u00e9", "e\u0301", "\u00c9", "ı", "I", "ς", "σ", "\u212a", "k", " (k)", " (2)", strings.Repeat("店", 39), strings.Repeat("한", 50),
	}))
	ref := rapid.Map(rapid.SliceOfN(piece, 0, 3), func(pieces []string) string { return strings.Join(pieces, "") })
	code := rapid.SampledFrom([]string{"k", "K", "con", "aux", strings.Repeat("c", 64)})
	unsafe := regexp.MustCompile(`(?i)[/\\:*?"<>|]|\.\.|^[. ]|[. ]\.png$|^(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *\.`)
	hidden := func(r rune) bool { return unicode.In(r, unicode.C, unicode.Zl, unicode.Zp) }
	testenv.Property(t, func(t *rapid.T) {
		names := filenames.New(".png")
		var earlier []string
		for _, ref := range rapid.SliceOfN(ref, 1, 60).Draw(t, "refs") {
			name := names.Next(ref, code.Draw(t, "code"))
			if unsafe.MatchString(name) || strings.ContainsFunc(name, hidden) || !utf8.ValidString(name) || len(name) > 200 {
				t.Fatalf("%q is named %q", ref, name)
			}
			name = norm.NFD.String(name)
			for _, other := range earlier {
				if strings.EqualFold(name, other) || strings.EqualFold(strings.ToUpper(name), strings.ToUpper(other)) {
					t.Fatalf("%q could overwrite %q", name, other)
				}
			}
			earlier = append(earlier, name)
		}
	})
}
