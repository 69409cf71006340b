package main

import (
	"net/netip"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/deferlink/deferlink/handlers"
)

const (
	// cdnSecretVariable has no flag, since every user of a machine can read a command line.
	cdnSecretVariable = "DEFERLINK_CDN_SECRET" //nolint:gosec // It is a variable's name.
	leastCDNSecret    = 16
	mostCDNSecrets    = 2
)

// parseCDN takes secrets that are separated by commas or spaces.
func parseCDN(header, typedSecrets string) (handlers.CDN, error) {
	secrets := strings.Fields(strings.ReplaceAll(typedSecrets, ",", " "))
	header = strings.TrimSpace(header)
	switch {
	case header == "" && len(secrets) == 0:
		return handlers.CDN{}, nil
	case len(secrets) == 0:
		return handlers.CDN{}, wrongCall("--cdn-header needs %s, the secret that the CDN sends in the header %s", cdnSecretVariable, handlers.CDNSecretHeader)
	case !httpguts.ValidHeaderFieldName(header):
		return handlers.CDN{}, wrongCall("%s needs --cdn-header to name the header that has the visitor's address, such as Ali-Cdn-Real-Ip", cdnSecretVariable)
	case len(secrets) > mostCDNSecrets:
		return handlers.CDN{}, wrongCall("%s takes one secret, or two while you change it", cdnSecretVariable)
	}
	for _, secret := range secrets {
		if len(secret) < leastCDNSecret {
			return handlers.CDN{}, wrongCall("%s must have %d characters or more, with no comma or space", cdnSecretVariable, leastCDNSecret)
		}
	}
	return handlers.CDN{Secrets: secrets, Header: header}, nil
}

// parseProxyHeaders reads NAME=CIDR entries. A bare range takes the name before it, since a CDN has many.
func parseProxyHeaders(entries []string) (map[netip.Prefix]string, error) {
	const flag = "--proxy-headers"
	headers, header := map[netip.Prefix]string{}, ""
	for entry := range strings.FieldsSeq(strings.Join(entries, " ")) {
		addresses := entry
		if name, rest, named := strings.Cut(entry, "="); named {
			header, addresses = name, rest
		}
		if !httpguts.ValidHeaderFieldName(header) || addresses == "" {
			return nil, wrongCall("%s: %q must name a header and the proxies that write it, such as X-Real-IP=10.0.0.0/8", flag, entry)
		}
		ranges, err := parseRanges(flag, []string{addresses})
		if err != nil {
			return nil, err
		}
		proxies := ranges[0].Masked()
		if other, listed := headers[proxies]; listed && !strings.EqualFold(other, header) {
			return nil, wrongCall("%s: %s has both %s and %s; name the one that it always writes", flag, proxies, other, header)
		}
		headers[proxies] = header
	}
	return headers, nil
}
