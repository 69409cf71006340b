package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

type object = testserver.Object

const home = "203.0.113.7"

var pixel = testserver.Pixel()

// journey goes from a new app to a restored destination, and returns the install's id.
func journey(client *testserver.Client) object {
	client.PutApp("shop")
	code := client.AddLink("shop", object{"code": "spring"})
	client.As(pixel.UserAgent).Get("/" + code + "%EF%BC%8C%E5%9B%9ET").Want(http.StatusOK)
	client.From(home).Click(pixel, code+"?inviter=7")
	install := object{"install_id": "the-journeys-install"}
	client.From(home).FirstLaunch("shop", pixel, install).Has(object{"destination.url": "shop://item/42?color=red&inviter=7"})
	return install
}

func serve(t *testing.T, binary, dir string, env ...string) *testserver.Process {
	t.Helper()
	command := exec.Command(binary, "serve")
	command.Dir, command.Env = dir, env
	return testserver.StartCommand(t, command)
}

func TestWhatWasAcknowledgedSurvivesKill(t *testing.T) {
	t.Parallel()
	testserver.EachStoreFlag(t, func(t *testing.T, flag string) {
		first := testserver.StartBinary(t, flag)
		install, token := journey(first.Client), first.Token(pixel, "spring")
		first.Kill()

		second := testserver.StartBinary(t, flag)
		second.FirstLaunch("shop", pixel, install).Has(object{"destination.params.inviter": "7"})
		second.From(home).FirstLaunch("shop", pixel).Has(object{"reason": "already_claimed"})
		second.FirstLaunch("shop", pixel, object{"referrer": "dl=" + token}).Has(object{"method": "referrer"})
		second.Get("/demo").Want(http.StatusNotFound)
	})
}

func TestGeneratedAdminKey(t *testing.T) {
	t.Parallel()
	dir, keyPattern := t.TempDir(), regexp.MustCompile(`dla_\w+`)
	first := serve(t, testenv.Binary(t), dir, "DEFERLINK_ADMIN_KEY=")
	key := keyPattern.FindString(first.Output())
	first.Key(key).Get("/v1/apps").Want(http.StatusOK)
	first.Signal(syscall.SIGTERM)
	if first.Wait() != 0 {
		t.Error("SIGTERM did not end it cleanly")
	}

	second := serve(t, testenv.Binary(t), dir, "DEFERLINK_ADMIN_KEY=")
	data := "--data=" + filepath.Join(dir, "data")
	if keyPattern.MatchString(second.Output() + testenv.Succeed(t, "", "export", "--force", data)) {
		t.Error("the key was shown again")
	}
	second.Key(key).Get("/v1/apps").Want(http.StatusOK)
	replaced := testenv.Succeed(t, "", "keys", "replace-admin", data)
	second.Key(key).Get("/v1/apps").Want(http.StatusUnauthorized)
	log := second.Key(strings.TrimSpace(replaced)).Get("/v1/activity").Want(http.StatusOK)
	log.Has(object{"entries.0.action": "admin_key.replaced", "entries.0.key": "command line", "entries.0.changes": object{}})
}

func TestSettingsFromTheEnvironment(t *testing.T) {
	t.Parallel()
	keyFile, metrics := filepath.Join(t.TempDir(), "key"), testenv.FreeAddress(t)
	testenv.Must(t, os.WriteFile(keyFile, []byte("\ufeff"+testserver.AdminKey+"\r\n"), 0o600))
	s := serve(t, testenv.Binary(t), "", "DEFERLINK_ADMIN_KEY=", "DEFERLINK_ADMIN_KEY_FILE="+keyFile, "DEFERLINK_LAUNCH_URL=",
		"DEFERLINK_PUBLIC_URL=https://Go.example/", "DEFERLINK_TRUSTED_PROXIES=10.0.0.0/8, 127.0.0.1",
		"DEFERLINK_REDIS="+testenv.StartRedis(t).URL(), "DEFERLINK_METRICS_LISTEN="+metrics, "DEFERLINK_LOG_FORMAT=json")
	journey(s.Client)
	s.FirstLaunch("shop", pixel).Has(object{"reason": "no_candidate"})
	s.Admin().Get("/v1/apps/shop/links/spring").Has(object{"url": "https://go.example/spring"})
	s.Get("/metrics").Want(http.StatusNotFound)

	scraped := string(testserver.NewClient(t, "http://"+metrics).Get("/metrics").Want(http.StatusOK).Body)
	for _, line := range []string{
		`deferlink_matches_total{method="fingerprint"} 1`, `deferlink_misses_total{reason="no_candidate"} 1`,
		`deferlink_request_duration_seconds_count{route="/:code",status="200"} 1`, "deferlink_click_queue_depth 0", "deferlink_clicks_dropped_total 0",
	} {
		if !strings.Contains(scraped, line) {
			t.Errorf("the metrics lack %s", line)
		}
	}
	if output := s.Output(); !strings.Contains(output, `"level":"WARN","msg":"Redis has no append-only persistence`) || strings.Contains(output, home) {
		t.Errorf("want a JSON warning about persistence and no visitor's address in:\n%s", output)
	}
}

func TestCommandLineErrors(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		args, says string
		status     int
	}{
		{"serve --lisen=x", "did you mean", 2},
		{"serve --data=x --redis=redis://127.0.0.1", "two stores", 2},
		{"serve --public-url=go.example", "https://", 2},
		{"serve --public-url=https://go.example --launch-url=https://go.example/", "another host", 2},
		{"serve --trusted-proxies=nginx", "CIDR", 2},
		{"serve --proxy-headers=X-Real-IP", "the proxies that write it", 2},
		{"serve --proxy-headers=X-Real-IP=", "the proxies that write it", 2},
		{"serve --proxy-headers=X-Real-IP=nginx", "CIDR", 2},
		{"serve --proxy-headers=X-Real-IP=127.0.0.0/8,Forwarded=127.0.0.1/8", "has both", 2},
		{"export --redis=redis://" + testenv.FreeAddress(t), "connection refused", 1},
		{"export --data=mistyped", "no such file", 1},
		{"replay missing.jsonl", "no such file", 1},
	} {
		if _, stderr, status := testenv.Run(t, "", strings.Fields(c.args)...); status != c.status || !strings.Contains(stderr, c.says) {
			t.Errorf("%s: status %d and %q, want %d and %q", c.args, status, stderr, c.status, c.says)
		}
	}
}

func TestOversizedAndSlowRequestsAreRefused(t *testing.T) {
	t.Parallel()
	s := testserver.StartBinary(t)
	const beacon = "POST /v1/clicks HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n\r\n{"
	requests := map[string]string{
		"413":    fmt.Sprintf(beacon, 1<<30),
		"408":    fmt.Sprintf(beacon, 100),
		"431":    "GET /" + strings.Repeat("a", 22<<10) + " HTTP/1.1\r\n",
		"closed": "GET / HTTP/1.1\r\nHost: x\r\n",
	}
	// None of these requests is ever finished, so any answer is the server giving up.
	answers := make(map[string]*bufio.Reader)
	for want, request := range requests {
		connection, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
		testenv.Must(t, err)
		defer connection.Close()
		_, err = io.WriteString(connection, request)
		testenv.Must(t, err)
		answers[want] = bufio.NewReader(connection)
	}
	for want, answer := range answers {
		if line, _ := answer.ReadString('\n'); !strings.Contains(line, want) && (want != "closed" || line != "") {
			t.Errorf("got %q, want %s", line, want)
		}
	}
}
