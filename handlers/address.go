package handlers

import (
	"cmp"
	"net/http"
	"net/netip"
	"slices"

	"github.com/gin-gonic/gin"
)

// proxy is a range of trusted proxies, and the header in which they name their peer.
type proxy struct {
	addresses netip.Prefix
	header    string
}

// proxiesOf puts narrow ranges before wide ones, and a named header before the default.
func proxiesOf(config Config) (proxies []proxy) {
	for addresses, header := range config.ProxyHeaders {
		proxies = append(proxies, proxy{addresses, http.CanonicalHeaderKey(header)})
	}
	for _, addresses := range config.TrustedProxies {
		proxies = append(proxies, proxy{addresses, headerForwardedFor})
	}
	slices.SortStableFunc(proxies, func(a, b proxy) int { return cmp.Compare(b.addresses.Bits(), a.addresses.Bits()) })
	return proxies
}

// headerOf returns the header that a trusted proxy writes, or "" for any other address.
func (r *Routes) headerOf(address netip.Addr) string {
	for _, p := range r.proxies {
		if p.addresses.Contains(address) {
			return p.header
		}
	}
	return ""
}

// ClientAddress returns the visitor's address. It starts from the socket's peer, and while that is a trusted proxy, takes the last
// entry of the header which that proxy writes. Earlier entries and other headers are not believed, because the client may have
// written them. For the same reason it stops at a proxy that names no address. With the CDN's secret, the first address that
// is no trusted proxy is the CDN's, and the address that the CDN names is the visitor's.
func (r *Routes) ClientAddress(c *gin.Context) netip.Addr {
	client := parseAddress(c.Request.RemoteAddr)
	chains := make([]chain, 0, 2)
	nextIn := func(header string) netip.Addr {
		i := slices.IndexFunc(chains, func(begun chain) bool { return begun.header == header })
		if i < 0 {
			i, chains = len(chains), append(chains, chainOf(c.Request, header))
		}
		peer, _ := chains[i].pop()
		return peer
	}
	for header := r.headerOf(client); header != ""; header = r.headerOf(client) {
		peer := nextIn(header)
		if !peer.IsValid() {
			break
		}
		client = peer
	}
	if header := r.config.CDN.headerFor(c.Request); header != "" {
		return cmp.Or(nextIn(header), client)
	}
	return client
}

// ForwardedFromBeyond reports whether a usual forwarding header names an address that is neither ClientAddress nor a trusted proxy.
// That suggests that a proxy is missing from the settings, although a client can cause it too.
func (r *Routes) ForwardedFromBeyond(c *gin.Context) bool {
	if header := r.config.CDN.headerFor(c.Request); header != "" && c.GetHeader(header) != "" {
		return false // The CDN's own addresses are in those headers, and cannot be told from others.
	}
	client := r.ClientAddress(c)
	for _, header := range []string{headerForwardedFor, "X-Real-Ip", headerForwarded} {
		named := chainOf(c.Request, header)
		for address, ok := named.pop(); ok; address, ok = named.pop() {
			if address.IsValid() && address != client && r.headerOf(address) == "" {
				return true
			}
		}
	}
	return false
}
