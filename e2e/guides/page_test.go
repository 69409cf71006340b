package guides

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
)

// step is one sh block of a page.
type step struct {
	line     int
	commands string
	// shown is what the page says that the commands print, if it says so.
	shown        string
	skip, repeat bool
}

func parseSteps(page []byte) ([]*step, error) {
	var steps []*step
	// last is the step that a block of output would belong to.
	var last *step
	document := goldmark.DefaultParser().Parse(text.NewReader(page))
	err := ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if node.Kind() == ast.KindHeading {
			last = nil
		}
		block, isBlock := node.(*ast.FencedCodeBlock)
		if !isBlock || !entering {
			return ast.WalkContinue, nil
		}
		previous := last
		last = nil
		switch string(block.Language(page)) {
		case "sh":
			var err error
			last, err = parseStep(block, page)
			if err != nil {
				return ast.WalkStop, err
			}
			steps = append(steps, last)
		case "text", "json":
			if previous != nil {
				previous.shown = string(block.Lines().Value(page))
			}
		}
		return ast.WalkContinue, nil
	})
	return steps, err
}

func parseStep(block *ast.FencedCodeBlock, page []byte) (*step, error) {
	s := &step{
		line:     1 + strings.Count(string(page[:block.Info.Segment.Start]), "\n"),
		commands: string(block.Lines().Value(page)),
	}
	comment, isHTML := block.PreviousSibling().(*ast.HTMLBlock)
	if !isHTML {
		return s, nil
	}
	mark := strings.TrimSpace(string(comment.Lines().Value(page)))
	switch {
	case strings.HasPrefix(mark, "<!-- test: skip, because "):
		s.skip = true
	case mark == "<!-- test: repeat -->":
		s.repeat = true
	case mark == "<!-- test: leave running -->":
		s.commands = "{\n" + s.commands + "} &\n"
	default:
		return nil, fmt.Errorf("line %d: e2e/guides/doc.go does not list the mark %s", s.line, mark)
	}
	return s, nil
}

// printedIn reports whether some whole lines of the output are what the page shows.
func (s *step) printedIn(output string) bool {
	var parts []string
	for _, character := range strings.Join(strings.Fields(s.shown), "") {
		parts = append(parts, regexp.QuoteMeta(string(character)))
	}
	pattern := strings.ReplaceAll(strings.Join(parts, `\s*`), "…", ".*")
	return pattern == "" || regexp.MustCompile(`(?ms)^\s*`+pattern+`\s*$`).MatchString(output)
}

func TestAPageIsReadAsStepsWithTheirOutput(t *testing.T) {
	t.Parallel()
	page := strings.ReplaceAll(`1. In a list:

   <!-- test: repeat -->
   ~~~sh
   one
   ~~~

   You should see:

   ~~~json
   {"id": "…", "paid": 1}
   ~~~

<!-- test: skip, because it needs root -->
~~~sh
two
~~~

## Output under another heading is not a command's

~~~text
three
~~~
`, "~", "`")
	steps, err := parseSteps([]byte(page))
	if err != nil || len(steps) != 2 {
		t.Fatalf("got %d steps and %v", len(steps), err)
	}
	first := step{line: 4, commands: "one\n", shown: `{"id": "…", "paid": 1}` + "\n", repeat: true}
	if *steps[0] != first || *steps[1] != (step{line: 15, commands: "two\n", skip: true}) {
		t.Errorf("got %+v and %+v", steps[0], steps[1])
	}
	for output, want := range map[string]bool{
		"log\n{\n \"id\":\"x\",\"paid\":1}\nlog": true,
		`{"id":"x","paid":12}`:                   false,
		`not {"id":"x","paid":1}`:                false,
		"":                                       false,
	} {
		if first.printedIn(output) != want {
			t.Errorf("printedIn(%q) is not %v", output, want)
		}
	}
	if _, err := parseSteps([]byte("<!-- test: skip -->\n```sh\nx\n```\n")); err == nil {
		t.Error("a block was skipped without a reason")
	}
}
