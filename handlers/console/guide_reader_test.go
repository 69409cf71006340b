package console_test

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/yuin/goldmark"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

var redraw = flag.Bool("redraw", false, "write the pictures in docs/images; it needs the build tag all")

const (
	guideHost = "https://go.example.com"
	// The window is tall enough for every screen, so that a picture needs no scrolling.
	guideWidth, wideGuideWidth, guideHeight = 1120, 1480, 2400
	byteOrder                               = "\ufeff"
)

var (
	boldText    = regexp.MustCompile(`(?s)<strong>(.*?)</strong>`)
	pictureName = regexp.MustCompile(`src="\.\./images/([^"]+)"`)
)

// visibleLabels lists the texts on the screen, with those in frames and in the lists of visible menus.
const visibleLabels = `[document, ...Array.from(window, (frame) => frame.document)]
	.flatMap((page) => [...page.querySelectorAll("body *")])
	.filter((e) => (e.closest("select") ?? e).checkVisibility())
	.flatMap((e) => [...e.childNodes].filter((node) => node.nodeType == Node.TEXT_NODE))
	.map((node) => node.data.trim())`

// reader follows one guide in docs/guides. A guide puts in bold only the words that are on the screen.
type reader struct {
	tab
	server    *testserver.Server
	chinese   bool
	downloads string
	// source is the guide's Markdown, and sections are its HTML, split at the headings.
	source   string
	sections []string
	// steps counts the numbered steps that are done, and seen has the texts that the present one has shown.
	steps int
	seen  map[string]bool
	drawn map[string]bool
}

func newReader(b tab, s *testserver.Server, guide string, chinese bool) *reader {
	r := &reader{tab: b, server: s, chinese: chinese, downloads: b.t.TempDir(), seen: map[string]bool{}, drawn: map[string]bool{}}
	source, err := os.ReadFile(docsFile(b.t, "guides", r.localName(guide, ".md")))
	testenv.Must(b.t, err)
	var rendered strings.Builder
	testenv.Must(b.t, goldmark.Convert(source, &rendered))
	if strings.Contains(rendered.String(), "**") {
		b.t.Error("some bold text does not render; Chinese needs a space between ** and the next word")
	}
	r.source, r.sections = string(source), strings.Split(rendered.String(), "<h2>")

	_, err = chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: r.downloads})
	testenv.Must(b.t, err)
	b.do(chromedp.EmulateViewport(guideWidth, guideHeight))
	return r
}

func docsFile(t *testing.T, parts ...string) string {
	return filepath.Join(testenv.Root(t), "docs", filepath.Join(parts...))
}

func (r *reader) either(english, chinese string) string {
	if r.chinese {
		return chinese
	}
	return english
}

func (r *reader) localName(name, extension string) string {
	return name + r.either("", ".zh-CN") + extension
}

// look notes what is on the screen. Every action of a reader does so before and after.
func (r *reader) look() {
	r.t.Helper()
	for _, label := range evaluate[[]string](r.tab, visibleLabels) {
		r.seen[label] = true
	}
}

// endStep checks that the step has shown all that the guide has in bold under that number.
func (r *reader) endStep(number int) {
	r.t.Helper()
	r.look()
	r.steps++
	if number != r.steps || !strings.HasPrefix(r.sections[number], fmt.Sprint(number, ". ")) {
		r.t.Fatalf("step %d is not the guide's next", number)
	}
	for _, match := range boldText.FindAllStringSubmatch(r.sections[number], -1) {
		label := html.UnescapeString(strings.Join(strings.Fields(match[1]), " "))
		if !r.seen[label] {
			r.t.Errorf("step %d names %q, which was not on the screen", number, label)
		}
	}
	clear(r.seen)
}

// finish checks that the guide has no label or picture that was passed over.
func (r *reader) finish() {
	for i, section := range r.sections {
		if (i == 0 || i > r.steps) && boldText.MatchString(section) {
			r.t.Errorf("%s is in no step that was followed", boldText.FindString(section))
		}
		for _, match := range pictureName.FindAllStringSubmatch(section, -1) {
			if !r.drawn[match[1]] {
				r.t.Errorf("nothing draws %s", match[1])
			}
		}
	}
}

// visit clicks something that loads a page.
func (r *reader) visit(selector string) {
	r.t.Helper()
	r.look()
	r.follow(selector)
	r.look()
}

func (r *reader) menu(screen string) {
	r.t.Helper()
	r.visit(fmt.Sprintf(`.sidebar nav a[href*="/%s"]`, screen))
}

// press clicks something that loads no page.
func (r *reader) press(selector string) {
	r.t.Helper()
	r.look()
	r.do(chromedp.Click(chromedp.CSS(selector)))
	r.look()
}

// replace types over an input's text.
func (r *reader) replace(name, text string) {
	r.t.Helper()
	evaluate[string](r.tab, fmt.Sprintf(`document.querySelector('[name=%q]').value = ""`, name))
	r.fill(name, text)
	r.look()
}

// typed returns a text that the guide must have as code, because its reader types it or looks for it.
func (r *reader) typed(text string) string {
	r.t.Helper()
	if !strings.Contains(r.source, "`"+text+"`") {
		r.t.Errorf("the guide does not have `%s`", text)
	}
	return text
}

// sample returns the path of a sample file, which the guide must link to and show.
func (r *reader) sample(name string) string {
	r.t.Helper()
	name = r.localName(name, ".csv")
	path := docsFile(r.t, "guides", "samples", name)
	content, err := os.ReadFile(path)
	testenv.Must(r.t, err)
	block := "```csv\n" + strings.TrimPrefix(string(content), byteOrder) + "```"
	if !strings.Contains(r.source, block) || !strings.Contains(r.source, "(samples/"+name+")") {
		r.t.Errorf("the guide does not link to %s and show it as it is", name)
	}
	return path
}

func (r *reader) download(selector, pattern string) []byte {
	r.t.Helper()
	r.look()
	defer r.look()
	return r.save(selector, r.downloads, pattern)
}

func (r *reader) downloadRows(selector, pattern string) [][]string {
	r.t.Helper()
	content := bytes.TrimPrefix(r.download(selector, pattern), []byte(byteOrder))
	rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	testenv.Must(r.t, err)
	return rows
}

func (r *reader) wantRow(row []string, want string) {
	r.t.Helper()
	if got := strings.Join(row, ","); !strings.HasPrefix(got, want) {
		r.t.Errorf("the file has the row %s, want %s", got, want)
	}
}

// reloadUntil waits for a figure, since clicks are counted in the background.
func (r *reader) reloadUntil(selector, want string) {
	r.t.Helper()
	testenv.Eventually(r.t, selector+" says "+want, func() bool {
		if r.text(selector) == want {
			return true
		}
		r.do(chromedp.Navigate(evaluate[string](r.tab, "location.href")))
		return false
	})
}

// widen makes room for a wide table.
func (r *reader) widen() {
	r.t.Helper()
	r.do(chromedp.EmulateViewport(wideGuideWidth, guideHeight))
}

// picture draws one of the guide's pictures.
func (r *reader) picture(name, selector string) {
	r.t.Helper()
	name = r.localName(name, ".png")
	r.drawn[name] = true
	r.draw(name, selector, 12)
}

// draw crops the window to all that a selector matches, with a margin. Without -redraw it only checks that the picture exists.
func (b tab) draw(name, selector string, margin float64) {
	b.t.Helper()
	edges := evaluate[[]float64](b, fmt.Sprintf(`{
		document.activeElement.blur();
		scrollTo(0, 0);
		const boxes = [...document.querySelectorAll(%q)].map((e) => e.getBoundingClientRect());
		const all = (side) => boxes.map((box) => box[side]);
		const bottom = Math.min(innerHeight, Math.max(...all("bottom")));
		boxes.length ? [Math.min(...all("left")), Math.min(...all("top")), Math.max(...all("right")), bottom] : []
	}`, selector))
	if len(edges) == 0 {
		b.t.Fatalf("nothing matches %s for %s", selector, name)
	}
	path := docsFile(b.t, "images", name)
	if !*redraw {
		_, err := os.Stat(path)
		testenv.Must(b.t, err)
		return
	}
	left, top := max(0, edges[0]-margin), max(0, edges[1]-margin)
	shot, err := chromedp.Call(b.ctx, page.CaptureScreenshot, page.CaptureScreenshotParams{
		Clip: &page.Viewport{X: left, Y: top, Width: edges[2] + margin - left, Height: edges[3] + margin - top, Scale: 1.5},
	})
	testenv.Must(b.t, err)
	// A palette makes the file about a third of the size.
	shrink := exec.Command(testenv.Tool(b.t, "pngquant"), "--strip", "-")
	shrink.Stdin = bytes.NewReader(shot.Data)
	small, err := shrink.Output()
	testenv.Must(b.t, err)
	testenv.Must(b.t, os.WriteFile(path, small, 0o644))
}
