package testenv

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// Pebble is Let's Encrypt's certificate authority for tests, at the version that go.mod pins.
type Pebble struct {
	*Process
	// Directory is its URL, and Certificate the one that it is reached with.
	Directory   string
	Certificate Certificate
	// Roots trusts what it issues.
	Roots *x509.CertPool
	DNS   *DNS
}

// PebbleConfig says where a Pebble looks for the answers to its challenges, and what it issues.
type PebbleConfig struct {
	// HTTP and HTTPS are loopback addresses that stand for ports 80 and 443. One left empty is closed.
	HTTP, HTTPS string
	// Validity defaults to 90 days.
	Validity time.Duration
	// Bindings, if there are any, are the HMAC keys by their ids, of which a new account must have one.
	Bindings map[string]string
}

var pebblePath = sync.OnceValues(func() ([]byte, error) {
	command := exec.Command("go", "tool", "-n", "pebble")
	command.Stderr = os.Stderr
	return command.Output()
})

// StartPebble starts an authority that really checks its challenges, and finds names through its own DNS alone.
func StartPebble(t testing.TB, config PebbleConfig) *Pebble {
	t.Helper()
	path, err := pebblePath()
	Must(t, err)
	address, management := FreeAddress(t), FreeAddress(t)
	p := &Pebble{Directory: "https://" + address + "/dir", Certificate: NewCertificate(t), Roots: x509.NewCertPool(), DNS: StartDNS(t)}
	port := func(address string) json.Number {
		if address == "" {
			address = FreeAddress(t)
		}
		return json.Number(portOf(address))
	}
	type object = map[string]any
	settings, err := json.Marshal(object{"pebble": object{
		"listenAddress": address, "managementListenAddress": management,
		"certificate": p.Certificate.CertFile, "privateKey": p.Certificate.KeyFile, "keyAlgorithm": "ecdsa",
		"httpPort": port(config.HTTP), "tlsPort": port(config.HTTPS), "retryAfter": object{"authz": 1, "order": 1},
		"externalAccountBindingRequired": len(config.Bindings) > 0, "externalAccountMACKeys": config.Bindings,
		"profiles": object{"default": object{"validityPeriod": int(config.Validity.Seconds())}},
	}})
	Must(t, err)
	file := filepath.Join(t.TempDir(), "pebble.json")
	Must(t, os.WriteFile(file, settings, 0o600))
	command := exec.Command(strings.TrimSpace(string(path)), "-config", file, "-dnsserver", p.DNS.Address)
	// By default it sleeps, refuses nonces and reuses authorizations at random.
	command.Env = []string{"PEBBLE_VA_NOSLEEP=1", "PEBBLE_WFE_NONCEREJECT=0", "PEBBLE_AUTHZREUSE=0"}
	p.Process = Start(t, command)

	client := &http.Client{Timeout: patience, Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: p.Certificate.Pool}}}
	defer client.CloseIdleConnections()
	fetch := func(url string) (body []byte) {
		if answer, err := client.Get(url); err == nil {
			defer answer.Body.Close()
			body, _ = io.ReadAll(answer.Body)
		}
		return body
	}
	Eventually(t, "Pebble is ready", func() bool {
		return len(fetch(p.Directory)) > 0 && p.Roots.AppendCertsFromPEM(fetch("https://"+management+"/roots/0"))
	})
	return p
}

// Flags makes `deferlink serve --https` order here.
func (p *Pebble) Flags() []string {
	return []string{"--acme-directory=" + p.Directory, "--acme-ca-file=" + p.Certificate.CertFile}
}

// Orders counts the orders placed, failed ones too.
func (p *Pebble) Orders() int { return strings.Count(p.Output(), "Added order ") }

// Issued counts the certificates issued.
func (p *Pebble) Issued() int { return strings.Count(p.Output(), "Issued certificate serial ") }

// Transport trusts the authority, speaks HTTP/2, and takes every host to be at one loopback address.
func (p *Pebble) Transport(address string) *http.Transport {
	return &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: p.Roots}, ForceAttemptHTTP2: true,
		DialContext: func(ctx context.Context, network, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, network, address)
		},
	}
}

// Shown returns the certificate that a server shows for a name, if it is the authority's. It may have expired.
func (p *Pebble) Shown(address, name string) (*x509.Certificate, error) {
	conn, err := tls.DialWithDialer(&net.Dialer{Timeout: patience}, "tcp", address, &tls.Config{ServerName: name, InsecureSkipVerify: true})
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	chain, intermediates := conn.ConnectionState().PeerCertificates, x509.NewCertPool()
	for _, certificate := range chain[1:] {
		intermediates.AddCert(certificate)
	}
	_, err = chain[0].Verify(x509.VerifyOptions{DNSName: name, Roots: p.Roots, Intermediates: intermediates, CurrentTime: chain[0].NotBefore})
	return chain[0], err
}
