package doclinks

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	markdownhtml "github.com/yuin/goldmark/renderer/html"
	"golang.org/x/net/html"
)

var (
	markdown = goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(markdownhtml.WithUnsafe()))
	// mention finds a page of the manual in a file that is not Markdown. It passes over the URLs of other sites.
	mention     = regexp.MustCompile(`(?:^|[^\w/]|\.\./)(docs/[\w./-]+\.md(?:#[\pL\pN_-]+)?)`)
	headingTag  = regexp.MustCompile(`^h[1-6]$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pM\pN\p{Pc} -]`)
)

// repository is the files of a source tree, and the links between them.
type repository struct {
	// paths has every file and folder. Asking the file system instead would forgive a wrong letter case on macOS.
	paths map[string]bool
	// anchors has an entry for each Markdown file.
	anchors map[string]map[string]bool
	links   []link
}

type link struct{ from, to string }

// isSource leaves out what .gitignore does, since a copy of the source may have no .git to ask.
func isSource(file string) bool {
	name := path.Base(file)
	hidden := strings.HasPrefix(name, ".") && !slices.Contains([]string{".", ".ci", ".github"}, name)
	return !hidden && name != "node_modules" && !slices.Contains([]string{"data", "dist", "deferlink"}, file)
}

func read(files fs.FS) (*repository, error) {
	r := &repository{paths: make(map[string]bool), anchors: make(map[string]map[string]bool)}
	err := fs.WalkDir(files, ".", func(file string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && !isSource(file) {
			return fs.SkipDir
		}
		r.paths[file] = true
		// This package's own tests have dead links on purpose.
		if !entry.Type().IsRegular() || !isSource(file) || path.Dir(file) == "tools/doclinks" {
			return nil
		}
		text, err := fs.ReadFile(files, file)
		if err != nil {
			return err
		}
		if path.Ext(file) == ".md" {
			return r.addPage(file, text)
		}
		r.addMentions(file, text)
		return nil
	})
	return r, err
}

func (r *repository) addMentions(file string, text []byte) {
	// Most files have none, and this is much quicker than the pattern.
	if !bytes.Contains(text, []byte("docs/")) {
		return
	}
	for _, found := range mention.FindAllSubmatch(text, -1) {
		r.links = append(r.links, link{file, "/" + string(found[1])})
	}
}

// addPage reads the rendered page, so that links written in HTML count too.
func (r *repository) addPage(file string, text []byte) error {
	var rendered bytes.Buffer
	if err := markdown.Convert(text, &rendered); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	page, err := html.Parse(&rendered)
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	anchors := make(map[string]bool)
	for node := range page.Descendants() {
		if node.Type == html.ElementNode && headingTag.MatchString(node.Data) {
			anchors[anchorOf(node, anchors)] = true
		}
		for _, attribute := range node.Attr {
			switch attribute.Key {
			case "href", "src":
				r.links = append(r.links, link{file, attribute.Val})
			case "id", "name":
				anchors[attribute.Val] = true
			}
		}
	}
	r.anchors[file] = anchors
	return nil
}

// anchorOf follows GitHub's rule: lower case, no punctuation, a dash for each space, and a number after a repeat.
func anchorOf(heading *html.Node, taken map[string]bool) string {
	var text strings.Builder
	for node := range heading.Descendants() {
		if node.Type == html.TextNode {
			text.WriteString(node.Data)
		}
	}
	plain := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(text.String()), ""), " ", "-")
	anchor := plain
	for repeat := 1; taken[anchor]; repeat++ {
		anchor = fmt.Sprintf("%s-%d", plain, repeat)
	}
	return anchor
}

// deadLinks describes each link that leads nowhere.
func (r *repository) deadLinks() []string {
	var dead []string
	for _, l := range r.links {
		if err := r.follow(l); err != nil {
			dead = append(dead, fmt.Sprintf("%s links to %s: %v", l.from, readable(l.to), err))
		}
	}
	return dead
}

func (r *repository) follow(l link) error {
	to, err := url.Parse(l.to)
	if err != nil {
		return err
	}
	if to.Scheme != "" || to.Host != "" {
		return nil
	}
	file := l.from
	if strings.HasPrefix(to.Path, "/") {
		file = path.Join(".", to.Path)
	} else if to.Path != "" {
		file = path.Join(path.Dir(l.from), to.Path)
	}
	if !r.paths[file] {
		return errors.New("there is no such file")
	}
	anchors, isPage := r.anchors[file]
	if isPage && to.Fragment != "" && !anchors[to.Fragment] {
		return errors.New("the page has no such heading")
	}
	return nil
}

// readable undoes the escaping that rendering gives to Chinese text in a link.
func readable(address string) string {
	text, err := url.PathUnescape(address)
	if err != nil {
		return address
	}
	return text
}
