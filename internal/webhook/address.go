package webhook

import (
	"context"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/deferlink/deferlink/internal/problem"
)

const (
	maxURLBytes   = 2048
	lookupTimeout = 2 * time.Second
)

var (
	// globalIPv6 leaves out the local ranges, and the mapped, compatible and NAT64 forms of IPv4.
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	// special lists what is not public although netip calls it global and not private.
	special = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),
		netip.MustParsePrefix("100.64.0.0/10"),    // Carriers' NAT, and Aliyun's metadata.
		netip.MustParsePrefix("168.63.129.16/32"), // Azure's host agent.
		netip.MustParsePrefix("192.0.0.0/24"),
		netip.MustParsePrefix("198.18.0.0/15"),
		netip.MustParsePrefix("240.0.0.0/4"),
		netip.MustParsePrefix("2001::/23"), // Teredo, among others.
		netip.MustParsePrefix("2002::/16"), // 6to4.
	}
)

// reachable reports whether a delivery may go to an address.
func reachable(address netip.Addr, allow []netip.Prefix) bool {
	address = address.WithZone("") // No prefix contains an address with a zone.
	switch {
	case within(allow, address.Unmap()):
		return true
	case address.Is6() && (!globalIPv6.Contains(address) || isISATAP(address)):
		return false
	}
	return address.IsGlobalUnicast() && !address.IsPrivate() && !within(special, address)
}

func within(ranges []netip.Prefix, address netip.Addr) bool {
	return slices.ContainsFunc(ranges, func(r netip.Prefix) bool { return r.Contains(address) })
}

// isISATAP recognises the one embedding of IPv4 that has no prefix of its own.
func isISATAP(address netip.Addr) bool {
	b := address.As16()
	return b[8]&^0x03 == 0 && b[9] == 0 && b[10] == 0x5e && b[11] == 0xfe
}

func errNotPublic(address netip.Addr) error {
	return problem.Invalid("url", "leads to %s, which is not a public address; the server's --webhook-allow can permit it", address.String()).Named("not_public")
}

// parseURL checks all that can be told of a URL without the network. Its errors do not repeat the URL, which may hold a password.
func parseURL(text string) (*url.URL, error) {
	parsed, err := url.Parse(text)
	if err != nil || len(text) > maxURLBytes || strings.ContainsFunc(text, unicode.IsSpace) || !isEndpoint(parsed) {
		return nil, problem.Invalid("url", "must be an http or https URL of at most %d bytes, with no space; percent-encode any punctuation in a password", maxURLBytes).Named("webhook_url")
	}
	if strings.Contains(parsed.User.Username(), ":") {
		return nil, problem.Invalid("url", "has a colon in its user name, which Basic authentication cannot carry").Named("webhook_user")
	}
	if bot := chatBotAt(parsed); bot != "" {
		return nil, problem.Invalid("url", "is a %s bot, which takes only its own format and would drop every message; give the URL of a relay that rewrites messages for the bot", bot).Named("webhook_bot")
	}
	return parsed, nil
}

// checkURL returns a URL in the form in which it is stored. It refuses an address that is not public only to
// tell the user early. The check that counts is made at each connection.
func checkURL(ctx context.Context, text string, allow []netip.Prefix) (string, error) {
	text = strings.TrimSpace(text)
	parsed, err := parseURL(text)
	if err != nil {
		return "", err
	}
	addresses := addressesOf(ctx, parsed.Hostname())
	if len(addresses) > 0 && !slices.ContainsFunc(addresses, func(a netip.Addr) bool { return reachable(a, allow) }) {
		return "", errNotPublic(addresses[0])
	}
	return text, nil
}

func isEndpoint(u *url.URL) bool {
	if port, err := strconv.ParseUint(u.Port(), 10, 16); u.Port() != "" && (err != nil || port == 0) {
		return false
	}
	return (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
}

// addressesOf returns none for a name that does not resolve, since it may later.
func addressesOf(ctx context.Context, host string) []netip.Addr {
	if address, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{address}
	}
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	addresses, _ := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	for i, address := range addresses {
		addresses[i] = address.Unmap()
	}
	return addresses
}
