package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestCDNSettings(t *testing.T) {
	t.Parallel()
	const first, second = "0123456789abcdef", "fedcba9876543210"
	for _, c := range []struct{ header, secrets, want string }{
		{"", "", "{[] }"},
		{" X-Real-IP ", first + "\r\n", "{[" + first + "] X-Real-IP}"},
		{"X-Real-IP", first + ", " + second, "{[" + first + " " + second + "] X-Real-IP}"},
		{"X-Real-IP", " ", "needs DEFERLINK_CDN_SECRET"},
		{"", first, "needs --cdn-header"},
		{"X-Real-IP:", first, "needs --cdn-header"},
		{"X-Real-IP", first + ",short", "16 characters or more"},
		{"X-Real-IP", first + "," + second + "," + first, "one secret, or two"},
	} {
		cdn, err := parseCDN(c.header, c.secrets)
		got := fmt.Sprint(cdn)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) || err != nil && strings.Contains(got, first) {
			t.Errorf("%q with %q: got %s, want %s", c.header, c.secrets, got, c.want)
		}
	}
}
