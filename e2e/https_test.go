package e2e

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

const (
	publicName = "go.deferlink.test"
	launchName = "open.deferlink.test"
	shopName   = "s.shop.test"
)

// secureServer is the binary with --https. Its own Client calls --listen.
type secureServer struct {
	*testserver.Process
	t      *testing.T
	pebble *testenv.Pebble
	ports  testenv.PebbleConfig
}

func freePorts(t *testing.T) testenv.PebbleConfig {
	return testenv.PebbleConfig{HTTP: testenv.FreeAddress(t), HTTPS: testenv.FreeAddress(t)}
}

func serveHTTPS(t *testing.T, pebble *testenv.Pebble, ports testenv.PebbleConfig, args ...string) secureServer {
	t.Helper()
	args = append(args, "--https", "--public-url=https://"+publicName, "--https-listen="+ports.HTTPS, "--http-listen="+ports.HTTP)
	return secureServer{testserver.StartBinary(t, append(args, pebble.Flags()...)...), t, pebble, ports}
}

// at returns a client of one host, once that has a certificate.
func (s secureServer) at(name string) *testserver.Client {
	s.t.Helper()
	s.certificate(name)
	return testserver.NewClient(s.t, "https://"+name).Over(s.pebble.Transport(s.ports.HTTPS))
}

func (s secureServer) port80(host string) *testserver.Client {
	return testserver.NewClient(s.t, "http://"+s.ports.HTTP).With("Host", host)
}

func (s secureServer) certificate(name string) (shown *x509.Certificate) {
	s.t.Helper()
	testenv.Eventually(s.t, name+" has a certificate", func() bool {
		var err error
		shown, err = s.pebble.Shown(s.ports.HTTPS, name)
		return err == nil
	})
	return shown
}

func (s secureServer) refuses(name string) bool {
	conn, err := tls.Dial("tcp", s.ports.HTTPS, &tls.Config{ServerName: name, InsecureSkipVerify: true})
	if err == nil {
		_ = conn.Close()
	}
	return err != nil && strings.Contains(err.Error(), "remote error")
}

func (s secureServer) setHosts(hosts ...string) {
	s.t.Helper()
	s.Admin().Do(http.MethodPatch, "/v1/apps/shop", object{"hosts": hosts}).Want(http.StatusOK)
}

func (s secureServer) awaitLog(text string) {
	s.t.Helper()
	testenv.Eventually(s.t, "the log says "+text, func() bool { return strings.Contains(s.Output(), text) })
}

func (s secureServer) stop() {
	s.t.Helper()
	s.Signal(syscall.SIGTERM)
	if s.Wait() != 0 {
		s.t.Fatal("SIGTERM did not end it cleanly")
	}
}

func wantOrders(t *testing.T, pebble *testenv.Pebble, want int) {
	t.Helper()
	testenv.Eventually(t, "Pebble's log has the orders", func() bool { return pebble.Orders() >= want })
	if got := pebble.Orders(); got != want {
		t.Errorf("%d orders were placed, want %d", got, want)
	}
}

func TestHTTPSFromAnEmptyFolder(t *testing.T) {
	t.Parallel()
	testserver.EachStoreFlag(t, func(t *testing.T, flag string) {
		ports, metrics := freePorts(t), testenv.FreeAddress(t)
		pebble := testenv.StartPebble(t, ports)
		args := []string{flag, "--launch-url=https://" + launchName, "--metrics-listen=" + metrics, "--acme-email=ops@shop.test"}
		s := serveHTTPS(t, pebble, ports, args...)
		journey(s.at(publicName))
		s.at(launchName).Get("/.well-known/assetlinks.json").Want(http.StatusOK)
		for _, name := range []string{"stranger.test", "sub." + publicName, shopName, ""} {
			if !s.refuses(name) {
				t.Errorf("%q got a certificate", name)
			}
		}
		wantOrders(t, pebble, 2)

		s.setHosts(shopName, "http://plain.shop.test", "https://127.0.0.2")
		own := s.at(shopName)
		own.As(pixel.UserAgent).Get("/spring").Want(http.StatusOK)
		own.Admin().Get("/v1/apps").Want(http.StatusNotFound)
		first := s.certificate(shopName)
		scraped := string(testserver.NewClient(t, "http://"+metrics).Get("/metrics").Body)
		if want := fmt.Sprintf("deferlink_certificate_expiry_timestamp_seconds{host=%q} %g\n", shopName, float64(first.NotAfter.Unix())); !strings.Contains(scraped, want) {
			t.Errorf("the metrics lack %s", want)
		}
		if !s.refuses("plain.shop.test") || strings.Contains(s.Output(), "handshake") {
			t.Error("want a plain host refused, and no refusal in the log")
		}

		s.stop()
		s = serveHTTPS(t, pebble, ports, args...)
		if !s.certificate(shopName).Equal(first) {
			t.Error("a restart changed the certificate")
		}
		s.at(publicName).Get("/readyz").Want(http.StatusOK)
		s.setHosts("http://plain.shop.test")
		testenv.Eventually(t, "a removed host is refused", func() bool { return s.refuses(shopName) })
		wantOrders(t, pebble, 3)
		if exported := testenv.Succeed(t, "", "export", flag); !strings.Contains(exported, "plain.shop.test") || strings.Contains(exported, "certificates/") {
			t.Errorf("want the app, and neither certificate nor account, in:\n%s", exported)
		}
	})
}

func TestHTTPSServersShareCertificatesAndChallenges(t *testing.T) {
	t.Parallel()
	for name, open := range map[string]func(testenv.PebbleConfig) testenv.PebbleConfig{
		"port 80":  func(ports testenv.PebbleConfig) testenv.PebbleConfig { return testenv.PebbleConfig{HTTP: ports.HTTP} },
		"port 443": func(ports testenv.PebbleConfig) testenv.PebbleConfig { return testenv.PebbleConfig{HTTPS: ports.HTTPS} },
	} {
		t.Run(name, func(t *testing.T) {
			flag, ports := "--redis="+testenv.StartRedis(t).URL(), freePorts(t)
			pebble := testenv.StartPebble(t, open(ports))
			reached := serveHTTPS(t, pebble, ports, flag)
			first := reached.certificate(publicName)

			// Only the second knows the launch host, and the authority reaches only the first.
			second := serveHTTPS(t, pebble, freePorts(t), flag, "--launch-url=https://"+launchName)
			second.certificate(launchName)
			if !second.certificate(publicName).Equal(first) || strings.Contains(second.Output(), `"ordering a certificate" host=`+publicName) {
				t.Error("the second server ordered a certificate of its own")
			}
			reached.PutApp("shop", object{"hosts": []string{shopName}})
			if !reached.certificate(shopName).Equal(second.certificate(shopName)) || pebble.Issued() > 3 {
				t.Error("both servers ordered for a host that they heard of together")
			}
		})
	}
}

func TestHTTPSIsRenewedOnEveryServer(t *testing.T) {
	t.Parallel()
	flag, ports := "--redis="+testenv.StartRedis(t).URL(), freePorts(t)
	ports.Validity = 30 * time.Second
	pebble := testenv.StartPebble(t, ports)
	one, other := serveHTTPS(t, pebble, ports, flag), serveHTTPS(t, pebble, freePorts(t), flag)
	first := one.certificate(publicName)
	testenv.Eventually(t, "both servers show one new certificate", func() bool {
		time.Sleep(200 * time.Millisecond)
		shown, err := pebble.Shown(one.ports.HTTPS, publicName)
		testenv.Must(t, err) // No handshake fails meanwhile.
		return shown.NotAfter.After(first.NotAfter) && shown.Equal(other.certificate(publicName))
	})
}

func TestHTTPSOutlastsItsStore(t *testing.T) {
	t.Parallel()
	redis, ports := testenv.StartRedis(t), freePorts(t)
	pebble, flag := testenv.StartPebble(t, ports), "--redis="+redis.URL()
	s := serveHTTPS(t, pebble, ports, flag)
	s.PutApp("shop", object{"hosts": []string{shopName}})
	s.AddLink("shop", object{"code": "spring"})
	s.at(shopName).As(pixel.UserAgent).Get("/spring").Want(http.StatusOK)
	first := s.certificate(publicName)

	redis.Kill()
	s.at(publicName).Get("/readyz").Want(http.StatusServiceUnavailable)
	s.at(shopName).As(pixel.UserAgent).Get("/spring").Want(http.StatusOK)
	s.port80(shopName).Get("/spring").Want(http.StatusPermanentRedirect)

	redis.Restart(t) // It is empty.
	s.at(shopName).As(pixel.UserAgent).Get("/spring").Want(http.StatusOK)
	if !s.certificate(publicName).Equal(first) {
		t.Error("the certificate changed")
	}
	wantOrders(t, pebble, 2)
}

func TestHTTPSSaysWhyAnOrderFailed(t *testing.T) {
	t.Parallel()
	ports := freePorts(t)
	pebble := testenv.StartPebble(t, ports)
	pebble.DNS.Remove(shopName)
	s := serveHTTPS(t, pebble, ports)
	s.PutApp("shop", object{"hosts": []string{shopName}})
	s.awaitLog("next_attempt")
	if output := s.Output(); !strings.Contains(output, "host="+shopName+" error=") || !strings.Contains(output, "resolve") || !strings.Contains(output, "DNS leads here") {
		t.Errorf("the log lacks the host or the cause:\n%s", output)
	}
	for range 50 {
		if !s.refuses(shopName) {
			t.Fatal("the host has a certificate")
		}
	}
	s.at(publicName).Get("/readyz").Want(http.StatusOK)
	// The client picks its first challenge at random, and orders again for the one on port 443 only if that was not it.
	forShop := 1
	if strings.Contains(pebble.Output(), "Attempting to validate w/ HTTP: http://"+shopName) {
		forShop++
	}
	wantOrders(t, pebble, 1+forShop)
}

func TestHTTPSWithExternalAccountBinding(t *testing.T) {
	t.Parallel()
	key := bytes.Repeat([]byte{0xfb, 0xff}, 16) // The two alphabets of base64 spell it differently.
	right, wrong := base64.StdEncoding.EncodeToString(key), base64.RawURLEncoding.EncodeToString(make([]byte, 32))
	const refused = "refused the account: check --acme-eab-key-id"
	for name, c := range map[string]struct{ keyID, key, says string }{
		"right":      {"ops", right, "got a certificate"},
		"missing":    {"", "", "needs external account binding: give --acme-eab-key-id"},
		"wrong key":  {"ops", wrong, refused},
		"unknown id": {"sales", right, refused},
	} {
		t.Run(name, func(t *testing.T) {
			ports := freePorts(t)
			ports.Bindings = map[string]string{"ops": base64.RawURLEncoding.EncodeToString(key)}
			var args []string
			if c.key != "" {
				file := filepath.Join(t.TempDir(), "key")
				testenv.Must(t, os.WriteFile(file, []byte(c.key), 0o600))
				args = []string{"--acme-eab-key-id=" + c.keyID, "--acme-eab-hmac-key-file=" + file}
			}
			s := serveHTTPS(t, testenv.StartPebble(t, ports), ports, args...)
			s.awaitLog(c.says)
			if output := s.Output(); strings.Contains(output, "DNS") || c.key != "" && strings.Contains(output, c.key[:20]) {
				t.Errorf("the log blames DNS or shows the key:\n%s", output)
			}
			if name == "right" {
				s.at(publicName).Get("/readyz").Want(http.StatusOK)
			}
		})
	}
}

func TestHTTPSSaysThatItCannotReachTheAuthority(t *testing.T) {
	t.Parallel()
	ports := freePorts(t)
	pebble := testenv.StartPebble(t, ports)
	pebble.Kill()
	serveHTTPS(t, pebble, ports).awaitLog("cannot get a certificate; check --acme-directory")
}

func TestPort80RedirectsOnlyToOurHosts(t *testing.T) {
	t.Parallel()
	ports := freePorts(t)
	s := serveHTTPS(t, testenv.StartPebble(t, ports), ports, "--launch-url=https://打开.test")
	s.PutApp("shop", object{"hosts": []string{shopName + ":8443", "http://plain.shop.test"}})
	s.AddLink("shop", object{"code": "spring"})
	for _, c := range []struct {
		request, host string
		status        int
		location      string
	}{
		{"GET /spring?inviter=%E6%9D%8E+1", publicName, 308, "https://" + publicName + "/spring?inviter=%E6%9D%8E+1"},
		{"POST /v1/clicks", "GO.deferlink.test.:81", 308, "https://" + publicName + "/v1/clicks"},
		{"GET /spring", shopName, 308, "https://" + shopName + ":8443/spring"},
		{"GET /spring", "xn--h0tw7e.test", 308, "https://xn--h0tw7e.test/spring"},
		{"GET /console", publicName, 308, "https://" + publicName + "/console"},
		{"GET //stranger.test/", publicName, 308, "https://" + publicName + "//stranger.test/"},
		{"GET /", publicName + ":stranger.test", 308, "https://" + publicName + "/"},
		{"GET http:@stranger.test", publicName, 400, ""},
		{"GET http://stranger.test/spring", publicName, 404, ""},
		{"GET /spring", "stranger.test", 404, ""},
		{"GET /console", ports.HTTP, 404, ""},
		{"GET /.well-known/acme-challenge/guess", publicName, 404, ""},
		{"GET /healthz", ports.HTTP, 200, ""},
		{"GET /spring", "plain.shop.test", 200, ""},
		{"GET /v1/apps", "plain.shop.test", 404, ""},
	} {
		conn, err := net.Dial("tcp", ports.HTTP)
		testenv.Must(t, err)
		fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: %s\r\nX-Forwarded-Host: stranger.test\r\n\r\n", c.request, c.host)
		answer, err := http.ReadResponse(bufio.NewReader(conn), nil)
		testenv.Must(t, err)
		if location := answer.Header.Get("Location"); answer.StatusCode != c.status || location != c.location {
			t.Errorf("%s at %s: %d to %q, want %d to %q", c.request, c.host, answer.StatusCode, location, c.status, c.location)
		}
		_, _ = answer.Body.Close(), conn.Close()
	}
	s.at("xn--h0tw7e.test").Get("/readyz").Want(http.StatusOK)
}

func TestPagesAddressesAndCookiesUnderTLS(t *testing.T) {
	t.Parallel()
	ports := freePorts(t)
	s := serveHTTPS(t, testenv.StartPebble(t, ports), ports, "--launch-url=https://"+launchName, "--trusted-proxies=10.0.0.0/8")
	s.PutApp("shop")
	s.AddLink("shop", object{"code": "spring"})
	s.certificate(launchName)
	for _, protocol := range []string{"HTTP/1.1", "HTTP/2.0"} {
		transport := s.pebble.Transport(ports.HTTPS)
		transport.ForceAttemptHTTP2, transport.MaxConnsPerHost = protocol == "HTTP/2.0", 1
		client := testserver.NewClient(t, "https://"+launchName).Over(transport)

		var visitors sync.WaitGroup
		for i := range 40 {
			visitors.Go(func() {
				inviter := fmt.Sprintf("inviter=visitor%dx", i)
				request, _ := http.NewRequest(http.MethodGet, client.URL+"/spring?"+inviter, nil)
				request.Header.Set("User-Agent", pixel.UserAgent)
				answer, err := transport.RoundTrip(request)
				if err != nil {
					t.Error(err)
					return
				}
				defer answer.Body.Close()
				page, err := io.ReadAll(answer.Body)
				if err != nil || answer.Proto != protocol || !strings.Contains(string(page), inviter) || !strings.Contains(string(page), "</html>") {
					t.Errorf("want a whole page for %s over %s, got %s, %v: %.300s", inviter, protocol, answer.Proto, err, page)
				}
			})
		}
		visitors.Wait()

		cookie := client.Post("/console/sign-in", "key="+testserver.AdminKey).Want(http.StatusSeeOther).Header.Get("Set-Cookie")
		if !strings.Contains(cookie, "; Secure") {
			t.Errorf("the cookie over %s is %s", protocol, cookie)
		}
		client.Post("/v1/clicks", strings.Repeat("x", 17<<10)).Want(http.StatusRequestEntityTooLarge)
		client.Admin().Post("/v1/apps/shop/batches", "phone,path\n"+strings.Repeat("13800138000,item/"+protocol+"\n", 3000)).Want(http.StatusCreated)

		// Both come from the socket's address, whatever they claim.
		client.From(home).Click(pixel, "spring")
		client.From("198.51.100.9").FirstLaunch("shop", pixel).Has(object{"method": "fingerprint"})
	}
}

func TestHTTPSListenersThatCannotOpen(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.Must(t, err)
	defer taken.Close()
	shared := testenv.FreeAddress(t)
	for says, addresses := range map[string][3]string{
		"--listen and --https-listen both have port":    {shared, shared, "127.0.0.1:0"},
		"with --http-listen or DEFERLINK_HTTP_LISTEN":   {"127.0.0.1:0", "127.0.0.1:0", taken.Addr().String()},
		"with --https-listen or DEFERLINK_HTTPS_LISTEN": {"127.0.0.1:0", "443", "127.0.0.1:0"},
	} {
		command := exec.Command(testenv.Binary(t), "serve", "--https", "--public-url=https://"+publicName, "--acme-directory=https://"+taken.Addr().String(),
			"--listen="+addresses[0], "--https-listen="+addresses[1], "--http-listen="+addresses[2])
		command.Dir = t.TempDir()
		if output, err := command.CombinedOutput(); err == nil || !strings.Contains(string(output), says) {
			t.Errorf("got %v and %q, want %q", err, output, says)
		}
	}
}
