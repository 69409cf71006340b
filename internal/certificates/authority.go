package certificates

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"strings"
	"sync"

	"github.com/caddyserver/certmagic"
	"github.com/mholt/acmez/v3/acme"
	"go.uber.org/zap"
)

const (
	// LetsEncrypt is the directory of the usual authority.
	LetsEncrypt = certmagic.LetsEncryptProductionCA
	// ChallengeProtocol must be among a TLS listener's protocols, for the authority's challenges on port 443.
	ChallengeProtocol = "acme-tls/1"
)

// authority has certmagic keep the account, place orders and answer challenges, those of other servers' orders too.
// When to order is left to host: certmagic would store a chain and its key in separate writes, and pause for each server apart.
type authority struct {
	cache  *certmagic.Cache
	magic  *certmagic.Config
	issuer *certmagic.ACMEIssuer
}

func newAuthority(config Config) *authority {
	a, silent := new(authority), zap.NewNop() // Its lines hold visitors' addresses, and its errors are returned as well.
	a.cache = certmagic.NewCache(certmagic.CacheOptions{
		Logger: silent, GetConfigForCert: func(certmagic.Certificate) (*certmagic.Config, error) { return a.magic, nil },
	})
	a.magic = certmagic.New(a.cache, certmagic.Config{Storage: storage{config.Store, new(sync.Map)}, Logger: silent})
	var binding *acme.EAB
	if config.Binding != (Binding{}) {
		binding = &acme.EAB{KeyID: config.Binding.KeyID, MACKey: config.Binding.HMACKey}
	}
	a.issuer = certmagic.NewACMEIssuer(a.magic, certmagic.ACMEIssuer{
		CA: config.Directory, Email: config.Email, TrustedRoots: config.Roots, ExternalAccount: binding, Agreed: true, Logger: silent,
		// It opens a listener of its own for a challenge, unless it finds the address taken.
		ListenHost: config.Listening.IP.String(), AltHTTPPort: config.Listening.Port, AltTLSALPNPort: config.Listening.Port,
	})
	a.magic.Issuers = []certmagic.Issuer{a.issuer}
	return a
}

func (a *authority) close() { a.cache.Stop() }

// key keeps apart the certificates of different authorities, such as a staging one's.
func (a *authority) key() string { return a.issuer.IssuerKey() }

// issue places one order, with a new key.
func (a *authority) issue(ctx context.Context, name string) (*certificate, error) {
	if err := a.issuer.PreCheck(ctx, []string{name}, false); err != nil {
		return nil, err
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	keyPEM, err := certmagic.PEMEncodePrivateKey(key)
	if err != nil {
		return nil, err
	}
	encoded, err := x509.CreateCertificateRequest(rand.Reader, &x509.CertificateRequest{DNSNames: []string{name}}, key)
	if err != nil {
		return nil, err
	}
	request, err := x509.ParseCertificateRequest(encoded)
	if err != nil {
		return nil, err
	}
	issued, err := a.issuer.Issue(ctx, request)
	if err != nil {
		return nil, err
	}
	return parseCertificate(string(keyPEM) + string(issued.Certificate))
}

// advice says what to do about a failed order. It goes by the error's text, which is all that the store has of another server's.
func (a Authority) advice(failure string) string {
	accountRefused := strings.Contains(failure, "registering account") && strings.Contains(failure, acme.ProblemTypeNamespace)
	switch {
	case strings.Contains(failure, acme.ProblemTypeExternalAccountRequired):
		return "the authority needs external account binding: give --acme-eab-key-id and DEFERLINK_ACME_EAB_HMAC_KEY"
	case strings.Contains(failure, acme.ProblemTypeRateLimited):
		return "the authority's rate limit has been reached"
	case accountRefused && a.Binding != (Binding{}):
		return "the authority refused the account: check --acme-eab-key-id, its HMAC key and --acme-email"
	case accountRefused:
		return "the authority refused the account: check --acme-email"
	case strings.Contains(failure, "provisioning client"):
		return "check --acme-directory, and that this machine can reach it"
	case strings.Contains(failure, acme.ProblemTypeCAA):
		return "the host's CAA records in DNS do not allow this authority"
	case strings.Contains(failure, "solving challenge"):
		return "check that the host's DNS leads here and that ports 80 and 443 are open"
	}
	return "the error has the cause"
}

func (a *authority) answerHandshake(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
	if hello.ServerName == "" {
		return nil, errUnknownHost
	}
	return a.magic.GetCertificate(hello)
}

// AnswerChallenge answers a request if its path is that of a challenge, and reports whether it was.
// The name need not be among the origins yet: the server that ordered may have heard of it first.
func (k *Keeper) AnswerChallenge(w http.ResponseWriter, request *http.Request) bool {
	if !certmagic.LooksLikeHTTPChallenge(request) {
		return false
	}
	if !k.authority.issuer.HandleHTTPChallenge(w, request) {
		http.Error(w, "deferlink has no such challenge; do all servers of this host share one store?", http.StatusNotFound)
	}
	return true
}
