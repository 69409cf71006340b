package catalog

import (
	"context"
	"errors"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

const (
	maxSearchLength = 200
	// maxSearched is how many links one page of a search looks at.
	maxSearched = 200_000
	searchStep  = 1000
	// beforeNewest is a cursor ahead of every link.
	beforeNewest = "ffffffffffffff.z"
)

var cursorPattern = regexp.MustCompile(`^([0-9a-f]{14}\.[\w-]{1,64}|b\.\d{1,18}\.\d{1,9})?$`)

// shortURLPattern finds the path of a URL in a text, with or without its scheme.
var shortURLPattern = regexp.MustCompile(`(?i)(?:https?://[^/\s]+|[a-z0-9-]\.[a-z0-9-]+(?::\d+)?|[a-z\]]:\d+)(/\S*)`)

// LinkSearch selects a page of an app's links.
type LinkSearch struct {
	App *link.App
	// Text is looked for in the code, title, campaign and destination, in any letter case. It may be a short URL.
	Text string
	// Batch, if set, is the id of the only batch to list, or NoBatch.
	Batch  string
	Cursor string
	Limit  int
}

// Links returns a page of links, in the order of a listing, and the cursor of the next page or "" after the last.
// The link whose code or short URL is searched for comes before all others.
// A search that has not finished may return a short page with a cursor.
func (c *Catalog) Links(ctx context.Context, search LinkSearch) (page []*link.Link, next string, err error) {
	if !cursorPattern.MatchString(search.Cursor) {
		return nil, "", problem.Invalid("cursor", "is not a cursor of this list").Named("cursor")
	}
	if utf8.RuneCountInString(search.Text) > maxSearchLength {
		return nil, "", problem.Invalid("q", "is longer than %d characters", maxSearchLength).Named("long_search")
	}
	text := strings.ToLower(strings.TrimSpace(search.Text))
	code := codeIn(strings.TrimSpace(search.Text))
	if code != "" && (strings.HasPrefix(text, "http://") || strings.HasPrefix(text, "https://")) {
		text = strings.ToLower(code)
	}
	named, err := c.linkNamed(ctx, search.App, code)
	if err != nil {
		return nil, "", err
	}
	if named != nil {
		code = named.Code
	}
	if named != nil && search.Batch != "" && search.Batch != NoBatch && named.Batch != search.Batch {
		named = nil
	}
	list, err := c.listing(ctx, search)
	if err != nil {
		return nil, "", err
	}
	step, reach := search.Limit+1, maxSearched
	if text != "" {
		step = searchStep
	}
	if named != nil && search.Cursor == "" {
		// The link with this exact code is most likely all that was wanted, so the search for others is cut short.
		page, next, reach = append(page, named), beforeNewest, searchStep
	}
	for searched := 0; searched < reach; {
		links, more, err := list.next(ctx, step)
		if err != nil {
			return nil, "", err
		}
		for _, l := range links {
			if l.Code == code || !mentions(search.App, l, text) {
				continue
			}
			if len(page) == search.Limit {
				return page, next, nil
			}
			page, next = append(page, l), positionOf(l)
		}
		searched += len(links)
		if !more {
			return page, "", nil
		}
	}
	return page, list.after, nil
}

// codeIn returns the code that a text may stand for, or "": that of a URL anywhere in it, of a path, or of a lone word.
func codeIn(text string) string {
	if url := shortURLPattern.FindStringSubmatch(text); url != nil {
		return link.CodeInPath(url[1])
	}
	if !strings.HasPrefix(text, "/") && strings.ContainsAny(text, "/ ") {
		return ""
	}
	return link.CodeInPath(text)
}

// linkNamed returns the app's link with a code, or nil.
func (c *Catalog) linkNamed(ctx context.Context, app *link.App, code string) (*link.Link, error) {
	if code == "" {
		return nil, nil
	}
	l, err := c.LoadLink(ctx, app, code)
	if errors.Is(err, errNoLink) {
		return nil, nil
	}
	return l, err
}

func mentions(app *link.App, l *link.Link, text string) bool {
	holds := func(field string) bool { return strings.Contains(strings.ToLower(field), text) }
	for name, value := range l.Params {
		if holds(name) || holds(value) {
			return true
		}
	}
	// The URL takes time to build, and only a text with one of its marks can span two of its parts.
	if strings.ContainsAny(text, ":/?&=") && holds(l.ReadableURL(app)) {
		return true
	}
	return holds(l.Code) || holds(l.Path) || holds(l.Title) || holds(l.Campaign.Name) || holds(l.Campaign.Source) || holds(l.Campaign.Medium)
}
