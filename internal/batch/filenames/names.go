// Package filenames names the files of a batch's links, such as their QR codes, after what the sender calls each row.
package filenames

import (
	"hash/maphash"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// maxRefBytes leaves room for a code within the 255 bytes of a name, and for a folder within the 260 characters of a path on Windows.
const maxRefBytes = 120

var (
	// deviceName matches what Windows takes for a device, whatever extension follows.
	deviceName = regexp.MustCompile(`(?i)^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\.|$)`)
	// shortName matches the second name that Windows may have given to another file, as in PROMOT~1.
	shortName = regexp.MustCompile(`^(.{1,6})~([0-9]+)$`)
)

// Names gives the files of one archive names that Windows, macOS and Linux all take, and that none of them confuses.
type Names struct {
	extension string
	seed      maphash.Seed
	// taken has hashes, to save memory. If two collide, a name only gets a suffix that it did not need.
	taken map[uint64]struct{}
}

// New returns names that end with an extension, such as ".png".
func New(extension string) *Names {
	return &Names{extension: extension, seed: maphash.MakeSeed(), taken: make(map[uint64]struct{})}
}

// Next names a link's file by its ref or, if that is empty, by its code. A ref that is taken or had to be
// changed is followed by the code, as in "a_b (k7m2xq9)", so that the file cannot be taken for that of the ref "a_b".
func (n *Names) Next(ref, code string) string {
	name := safeName(code)
	if ref != "" {
		name = safeName(ref)
		if name == norm.NFC.String(ref) && n.take(name) {
			return name + n.extension
		}
		name = strings.TrimLeft(name+" ("+code+")", " ")
	}
	unique := name
	for count := 2; !n.take(unique); count++ {
		unique = name + " (" + strconv.Itoa(count) + ")"
	}
	return unique + n.extension
}

// take reports whether a name was free, even to a file system that ignores letter case and the form of characters.
func (n *Names) take(name string) bool {
	name = strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point) {
			return -1
		}
		return r
	}, name)
	// Windows compares capitals, which makes ı and i the same. The others fold, which does so for ß and ss.
	folded := cases.Fold().String(strings.ToUpper(norm.NFD.String(name)))
	hash := maphash.String(n.seed, norm.NFD.String(folded))
	_, taken := n.taken[hash]
	n.taken[hash] = struct{}{}
	return !taken
}

// safeName may return "".
func safeName(text string) string {
	name := strings.Map(func(r rune) rune {
		// Control characters, and those that turn the direction of text, are not graphic.
		if !unicode.IsGraphic(r) || r == unicode.ReplacementChar || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, norm.NFC.String(text))
	if len(name) > maxRefBytes {
		name = strings.ToValidUTF8(name[:maxRefBytes], "")
	}
	name = strings.TrimFunc(name, func(r rune) bool { return r == '.' || unicode.IsSpace(r) })
	name = strings.ReplaceAll(name, "..", "__")
	name = shortName.ReplaceAllString(name, "${1}_$2")
	if deviceName.MatchString(name) {
		return "_" + name
	}
	return name
}
