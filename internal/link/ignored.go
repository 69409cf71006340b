package link

import (
	"regexp"
	"slices"
	"strings"
)

const (
	maxIgnoredNames     = 3
	maxIgnoredNameBytes = 32
	// ignoredKey carries Click.Ignored among a click's parameters. No link can take a parameter of this name, so
	// a server that does not know the key passes it to no app.
	ignoredKey = TokenParam
)

// plainName keeps out the text that a message has run into a URL.
var plainName = regexp.MustCompile(`^[\pL_][\pL\pN_.-]*$`)

// addedInTransit are parameters that ad networks, mail tools and chat apps append. Nobody meant them for the app.
var addedInTransit = []string{
	"fbclid", "gclid", "gbraid", "wbraid", "dclid", "gad_source", "gad_campaignid", "msclkid", "ttclid", "twclid", "yclid", "igshid", "igsh",
	"srsltid", "mc_cid", "mc_eid", "_ga", "_gl", "bd_vid", "gdt_vid", "qz_gdt", "spm", "isappinstalled",
}

// weChatSources are the values of the "from" that WeChat appends.
var weChatSources = []string{"singlemessage", "groupmessage", "timeline"}

// IgnoredParams returns the names of the first few parameters in a visitor's query that the link does not take.
func (l *Link) IgnoredParams(rawQuery string) (names []string) {
	if rawQuery == "" {
		return nil
	}
	for name, value := range visitorPairs(rawQuery) {
		_, open := l.openParam(name)
		ours := name == TokenParam || strings.HasPrefix(name, TokenParam+"_")
		if open || ours || value == "" || slices.Contains(names, name) {
			continue
		}
		if slices.Contains(addedInTransit, name) || name == "from" && slices.Contains(weChatSources, value) {
			continue
		}
		if len(name) <= maxIgnoredNameBytes && plainName.MatchString(name) {
			names = append(names, name)
		}
		if len(names) == maxIgnoredNames {
			break
		}
	}
	return names
}

// AppendIgnored adds the click's Ignored to what EncodeParams made of its Params.
func (c Click) AppendIgnored(encoded []byte) []byte {
	if len(c.Ignored) == 0 {
		return encoded
	}
	return append(append(encoded, "&"+ignoredKey+"="...), strings.Join(c.Ignored, ",")...)
}

// SetParams sets Params and Ignored from the parameters of a token or of a stored click. It keeps the map.
func (c *Click) SetParams(params map[string]string) {
	c.Params = params
	names, found := params[ignoredKey]
	if !found {
		return
	}
	c.Ignored = strings.Split(names, ",")
	delete(params, ignoredKey)
	if len(params) == 0 {
		c.Params = nil
	}
}
