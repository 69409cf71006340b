package doclinks

import (
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/deferlink/deferlink/internal/testenv"
)

func TestNoLinkIsDead(t *testing.T) {
	t.Parallel()
	repository, err := read(os.DirFS("../.."))
	testenv.Must(t, err)
	if len(repository.anchors["README.md"]) == 0 || len(repository.links) == 0 {
		t.Fatal("the manual was not found")
	}
	for _, dead := range repository.deadLinks() {
		t.Error(dead)
	}
}

func TestDeadLinksAreFound(t *testing.T) {
	t.Parallel()
	const guide = "# Guide\n## Why didn't `a.b_c` *match*?\n## 第一步：创建 App（可选）\n## Limits\n## Limits\n" +
		"<a id=\"old-name\"></a>\n\n```\n# Not a heading\n```\n"
	for _, c := range []struct{ file, text, dead string }{
		{"README.md", "[a](docs/guide.md) [b](docs/) [c](/docs/guide.md#guide) ![d](docs/a%20b.png)", ""},
		{"README.md", "[a](docs/guide.md#why-didnt-ab_c-match) [b](docs/guide.md#limits-1) [c](docs/guide.md#old-name)", ""},
		{"README.md", "[a](docs/guide.md#第一步创建-app可选)", ""},
		{"README.md", "[a](https://example.com/none.md) `[b](none.md)`\n```\n[c](none.md)\n```", ""},
		{"docs/more/page.md", "# Top\n[a](../guide.md#limits) [b](#top)", ""},
		{"node_modules/a/README.md", "[a](none.md)", ""},
		{"main.go", "// See docs/guide.md#limits. Also https://example.com/docs/none.md.", ""},

		{"README.md", "[a](docs/none.md)", "docs/none.md"},
		{"README.md", "[a](docs/Guide.md)", "docs/Guide.md"},
		{"README.md", "[a](../README.md)", "../README.md"},
		{"README.md", "![a](none.png)", "none.png"},
		{"README.md", `<img src="none.png">`, "none.png"},
		{"README.md", "[a]\n\n[a]: none.md", "none.md"},
		{"README.md", "| a |\n|---|\n| [a](none.md) |", "none.md"},
		{"README.md", "[a](#limits)", "#limits"},
		{"README.md", "[a](docs/guide.md#limits-2)", "docs/guide.md#limits-2"},
		{"README.md", "[a](docs/guide.md#not-a-heading)", "docs/guide.md#not-a-heading"},
		{"README.md", "[a](docs/guide.md#第二步)", "docs/guide.md#第二步"},
		{"main.go", "// See docs/guide.md#none.", "/docs/guide.md#none"},
		{"sdk/a_test.go", `read("../docs/none.md")`, "/docs/none.md"},
		{"deploy/Caddyfile", "# docs/more/none.md has the rest.", "/docs/more/none.md"},
	} {
		repository, err := read(fstest.MapFS{
			"docs/guide.md": {Data: []byte(guide)},
			"docs/a b.png":  {},
			c.file:          {Data: []byte(c.text)},
		})
		testenv.Must(t, err)
		var want []string
		if c.dead != "" {
			want = []string{c.file + " links to " + c.dead}
		}
		var got []string
		for _, dead := range repository.deadLinks() {
			what, _, _ := strings.Cut(dead, ": ")
			got = append(got, what)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", c.text, got, want)
		}
	}
}
