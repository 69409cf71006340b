// Package certificates gets a certificate for each host from an ACME authority, renews it, and shares it with other servers through the store.
package certificates

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/internal/ticks"
)

const (
	tick = time.Second
	// firstOrderWait is how long a handshake waits for a host's first certificate, and handshakeTime what it has afterwards.
	firstOrderWait = 20 * time.Second
	handshakeTime  = 5 * time.Second
)

var (
	errUnknownHost = errors.New("not a host of this server")
	errNoneYet     = errors.New("this host has no certificate yet")
)

// Authority says where to order.
type Authority struct {
	// Directory is the URL of its ACME directory. It has no default, so that no test reaches a public one by omission.
	Directory string
	// Email is the account's contact, or "".
	Email string
	// Roots are trusted for Directory. Nil means the system's.
	Roots *x509.CertPool
	// Binding is zero for an authority that anyone may register with.
	Binding Binding
}

// Binding is an external account binding (RFC 8555, 7.3.4): the proof that the operator has an account with the authority.
type Binding struct {
	KeyID string
	// HMACKey is in unpadded base64url.
	HMACKey string
}

// Config is what a Keeper needs.
type Config struct {
	Authority
	Store state.Store
	// Origins lists the hosts to serve. Those that are not Certifiable are passed over.
	Origins func() []string
	// OriginAt returns the one of the Origins that has a name, or "". Every handshake calls it.
	OriginAt func(name string) string
	// Listening is an address that this process listens on.
	Listening *net.TCPAddr
	Now       func() time.Time
	Log       *slog.Logger
}

// Keeper holds the certificates in memory, so a handshake never depends on the store.
type Keeper struct {
	config    Config
	authority *authority
	// hosts is replaced, and never changed.
	hosts atomic.Pointer[map[string]*host]
}

// Certifiable reports whether an origin is https and has a domain name.
func Certifiable(origin string) bool {
	name := link.ASCIIHostName(origin)
	_, notAddress := netip.ParseAddr(strings.Trim(name, "[]"))
	return strings.HasPrefix(origin, "https://") && notAddress != nil && strings.Contains(name, ".")
}

// New returns a Keeper, whose Run must be called.
func New(config Config) (*Keeper, error) {
	if config.Directory == "" {
		return nil, errors.New("no ACME directory is named")
	}
	k := &Keeper{config: config, authority: newAuthority(config)}
	k.hosts.Store(new(map[string]*host))
	return k, nil
}

// Run keeps a certificate for each of the origins, as they come and go, until the context ends.
func (k *Keeper) Run(ctx context.Context) {
	defer k.authority.close()
	var workers sync.WaitGroup
	defer workers.Wait()
	k.refresh(ctx, &workers)
	for range ticks.Every(ctx, tick) {
		k.refresh(ctx, &workers)
	}
}

func (k *Keeper) refresh(ctx context.Context, workers *sync.WaitGroup) {
	before, hosts := k.current(), make(map[string]*host)
	for _, origin := range k.config.Origins() {
		name := link.ASCIIHostName(origin)
		switch {
		case hosts[name] != nil || !Certifiable(origin):
		case before[name] != nil:
			hosts[name] = before[name]
		default:
			wanted, stop := context.WithCancel(ctx)
			h := &host{Config: k.config, name: name, authority: k.authority, since: k.config.Now(), stop: stop}
			hosts[name] = h
			workers.Go(func() { h.run(wanted) })
		}
	}
	for name, h := range before {
		if hosts[name] == nil {
			h.stop()
		}
	}
	k.hosts.Store(&hosts)
}

func (k *Keeper) current() map[string]*host { return *k.hosts.Load() }

// Certificate is tls.Config.GetCertificate. It never orders: a stranger's handshake costs the authority nothing.
func (k *Keeper) Certificate(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
	if slices.Equal(hello.SupportedProtos, []string{ChallengeProtocol}) {
		return k.authority.answerHandshake(hello)
	}
	name := link.HostName(hello.ServerName)
	if !Certifiable(k.config.OriginAt(name)) {
		return nil, errUnknownHost
	}
	if !k.hasOutcome(name) {
		_ = hello.Conn.SetDeadline(time.Now().Add(firstOrderWait + handshakeTime))
		waiting, cancel := context.WithTimeout(hello.Context(), firstOrderWait)
		defer cancel()
		for range ticks.Every(waiting, tick/10) {
			if k.hasOutcome(name) {
				break
			}
		}
	}
	if h := k.current()[name]; h != nil && h.held.Load() != nil {
		return &h.held.Load().Certificate, nil
	}
	return nil, errNoneYet
}

// hasOutcome reports whether a host has a certificate, or has failed to get one.
func (k *Keeper) hasOutcome(name string) bool {
	h := k.current()[name]
	return h != nil && (h.held.Load() != nil || h.failed.Load())
}

// Expiries returns when the certificate of each host ends, or the zero time for a host without one.
func (k *Keeper) Expiries() map[string]time.Time {
	expiries := make(map[string]time.Time)
	for name, h := range k.current() {
		expiries[name] = time.Time{}
		if held := h.held.Load(); held != nil {
			expiries[name] = held.Leaf.NotAfter
		}
	}
	return expiries
}
