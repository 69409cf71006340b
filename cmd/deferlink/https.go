package main

import (
	"cmp"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"net/mail"
	"net/url"
	"os"
	"strings"

	"github.com/deferlink/deferlink/internal/certificates"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/server"
)

// hmacKeyVariable has no flag, since every user of a machine can read a command line.
const hmacKeyVariable = "DEFERLINK_ACME_EAB_HMAC_KEY"

const (
	defaultHTTPSListen = ":443"
	defaultHTTPListen  = ":80"
)

// httpsOptions get their defaults only after parsing. That way an option that is given without
// --https can be told from one that is left out, and refused.
type httpsOptions struct {
	HTTPS              bool   `name:"https" help:"Also serve HTTPS, with certificates that the server gets and renews. This accepts the authority's terms."`
	HTTPSListen        string `name:"https-listen" placeholder:"ADDRESS" help:"With --https, the address for HTTPS (default: ${httpsListen})."`
	HTTPListen         string `name:"http-listen" placeholder:"ADDRESS" help:"With --https, the address for redirects and challenges (default: ${httpListen})."`
	ACMEDirectory      string `name:"acme-directory" placeholder:"URL" help:"Directory of the certificate authority (default: Let's Encrypt's)."`
	ACMEEmail          string `name:"acme-email" placeholder:"ADDRESS" help:"Contact to give the authority (default: none)."`
	ACMECAFile         string `name:"acme-ca-file" placeholder:"FILE" help:"PEM roots to trust for a private authority's directory (default: the system's)."`
	ACMEEABKeyID       string `name:"acme-eab-key-id" placeholder:"ID" help:"Key id of the external account binding that ZeroSSL, Google and some other authorities need."`
	ACMEEABHMACKeyFile string `name:"acme-eab-hmac-key-file" placeholder:"FILE" help:"File that holds the binding's HMAC key, in place of DEFERLINK_ACME_EAB_HMAC_KEY."`
}

// https checks the options against the server's hosts. It returns nil without --https.
func (o httpsOptions) https(hosts link.Hosts) (*server.HTTPS, error) {
	if !o.HTTPS {
		return nil, o.refuseUnused()
	}
	if hosts.Public == "" {
		return nil, wrongCall("--https needs the name to get a certificate for: add --public-url https://go.example.com")
	}
	for _, origin := range hosts.OfServer() {
		if !certificates.Certifiable(origin) {
			return nil, wrongCall("--https cannot get a certificate for %s: each of the server's URLs must be https:// and a domain name, such as https://go.example.com", origin)
		}
	}
	authority, err := o.authority()
	return &server.HTTPS{Authority: authority}, err
}

func (o httpsOptions) refuseUnused() error {
	for _, option := range []struct{ flag, typed string }{
		{"--https-listen", o.HTTPSListen}, {"--http-listen", o.HTTPListen},
		{"--acme-directory", o.ACMEDirectory}, {"--acme-email", o.ACMEEmail}, {"--acme-ca-file", o.ACMECAFile},
		{"--acme-eab-key-id", o.ACMEEABKeyID}, {"--acme-eab-hmac-key-file", o.ACMEEABHMACKeyFile}, {hmacKeyVariable, os.Getenv(hmacKeyVariable)},
	} {
		if option.typed != "" {
			return wrongCall("%s does nothing without --https; add that, or leave this out", option.flag)
		}
	}
	return nil
}

func (o httpsOptions) authority() (authority certificates.Authority, err error) {
	authority.Directory = cmp.Or(strings.TrimSpace(o.ACMEDirectory), certificates.LetsEncrypt)
	if parsed, err := url.Parse(authority.Directory); err != nil || parsed.Scheme != "https" || parsed.Hostname() == "" || parsed.User != nil {
		return authority, wrongCall("--acme-directory must be an https URL with no password, such as %s", certificates.LetsEncrypt)
	}
	if o.ACMEEmail != "" {
		contact, err := mail.ParseAddress(o.ACMEEmail)
		if err != nil {
			return authority, wrongCall("--acme-email: %q is not one email address", o.ACMEEmail)
		}
		authority.Email = contact.Address
	}
	if o.ACMECAFile != "" {
		roots, err := os.ReadFile(o.ACMECAFile)
		if err != nil {
			return authority, fmt.Errorf("--acme-ca-file: %w", err)
		}
		authority.Roots = x509.NewCertPool()
		if !authority.Roots.AppendCertsFromPEM(roots) {
			return authority, fmt.Errorf("--acme-ca-file: %s holds no PEM certificate", o.ACMECAFile)
		}
	}
	authority.Binding, err = o.binding()
	return authority, err
}

// binding takes the key in either alphabet of base64, with or without padding. No error repeats the key.
func (o httpsOptions) binding() (certificates.Binding, error) {
	key, source, err := o.hmacKey()
	if err != nil {
		return certificates.Binding{}, err
	}
	keyID := strings.TrimSpace(o.ACMEEABKeyID)
	key = strings.NewReplacer("+", "-", "/", "_").Replace(strings.TrimRight(strings.TrimSpace(key), "="))
	if keyID == "" && key == "" && o.ACMEEABHMACKeyFile == "" {
		return certificates.Binding{}, nil
	}
	if keyID == "" || key == "" {
		return certificates.Binding{}, wrongCall("--acme-eab-key-id and a key in %s go together; the authority gives out both", source)
	}
	if _, err := base64.RawURLEncoding.DecodeString(key); err != nil {
		return certificates.Binding{}, wrongCall("the key in %s is not base64; copy it again from the authority", source)
	}
	return certificates.Binding{KeyID: keyID, HMACKey: key}, nil
}

// hmacKey also returns where the key is from.
func (o httpsOptions) hmacKey() (key, source string, _ error) {
	const flag = "--acme-eab-hmac-key-file"
	key = os.Getenv(hmacKeyVariable)
	if o.ACMEEABHMACKeyFile == "" {
		return key, hmacKeyVariable, nil
	}
	if key != "" {
		return "", "", wrongCall("give %s or %s, not both", hmacKeyVariable, flag)
	}
	key, err := readKeyFile(flag, o.ACMEEABHMACKeyFile)
	return key, flag, err
}
