package handlers_test

import (
	"net/netip"
	"testing"

	"github.com/deferlink/deferlink/handlers"
)

func TestACDNIsBelievedOnlyWithItsSecret(t *testing.T) {
	t.Parallel()
	const (
		current, previous = "the-current-secret", "the-previous-secret"
		secret, named     = "Deferlink-CDN-Secret: ", "Ali-Cdn-Real-Ip: "
	)
	behind := func(header string) *handlers.Routes {
		return handlers.NewRoutes(handlers.Config{
			TrustedProxies: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")},
			CDN:            handlers.CDN{Secrets: []string{current, previous}, Header: header},
		})
	}
	own, shared := behind("ali-cdn-real-ip"), behind("X-Forwarded-For")
	for name, c := range map[string]struct {
		routes *handlers.Routes
		peer   string
		lines  []string
		want   string
		warned bool
	}{
		"straight from the CDN":          {own, cdnEdge, []string{secret + current, named + home, xff + home + ", 192.0.2.9"}, home, false},
		"the secret that is changed":     {own, cdnEdge, []string{secret + previous, named + home}, home, false},
		"through a proxy":                {own, writesXFF, []string{secret + current, named + home, xff + home + ", " + cdnEdge}, home, false},
		"after the visitor's own line":   {own, cdnEdge, []string{secret + "guess", secret + current, named + elsewhere, named + home}, home, false},
		"no secret":                      {own, home, []string{named + elsewhere}, home, false},
		"an empty secret":                {own, home, []string{secret, named + elsewhere}, home, false},
		"the start of the secret":        {own, home, []string{secret + current[:16], named + elsewhere}, home, false},
		"the CDN writes another header":  {own, cdnEdge, []string{secret + current, xff + home}, cdnEdge, true},
		"one entry of a shared header":   {shared, writesXFF, []string{secret + current, xff + elsewhere + ", " + home + ", " + cdnEdge}, home, false},
		"a visitor in a trusted range":   {shared, cdnEdge, []string{secret + current, xff + elsewhere + ", 10.0.0.7"}, "10.0.0.7", false},
		"a shared header with no secret": {shared, writesXFF, []string{xff + home + ", " + cdnEdge}, cdnEdge, true},
	} {
		request := requestFrom(c.peer, c.lines...)
		if got := c.routes.ClientAddress(request).String(); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
		if warned := c.routes.ForwardedFromBeyond(request); warned != c.warned {
			t.Errorf("%s: warned of a missing proxy: %t, want %t", name, warned, c.warned)
		}
	}
}
