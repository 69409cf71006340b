package handlers

import (
	"crypto/subtle"
	"net/http"
)

// CDNSecretHeader is the header that a CDN adds to each request that it passes on.
const CDNSecretHeader = "Deferlink-Cdn-Secret" //nolint:gosec // It is a header's name.

// CDN is a proxy that has no fixed addresses, and proves itself with CDNSecretHeader.
type CDN struct {
	// Secrets has two entries while the secret is being changed.
	Secrets []string
	// Header is the one in which the CDN names the visitor.
	Header string
}

// headerFor returns the header that the CDN writes, or "" if the request does not prove that it came through the CDN.
func (cdn CDN) headerFor(request *http.Request) string {
	for _, secret := range cdn.Secrets {
		// A CDN may add its line to one that the visitor sent.
		for _, given := range request.Header[CDNSecretHeader] {
			if subtle.ConstantTimeCompare([]byte(given), []byte(secret)) == 1 {
				return http.CanonicalHeaderKey(cdn.Header)
			}
		}
	}
	return ""
}
