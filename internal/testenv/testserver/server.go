// Package testserver runs the whole service for a test, in this process or as
// the built binary, and gives a client that checks every answer against the OpenAPI document.
package testserver

import (
	"cmp"
	"context"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/redis"
	"github.com/deferlink/deferlink/store/sqlite"
)

// AdminKey is the admin key of every test server.
const AdminKey = "admin-key-for-tests"

// SQLite opens an empty store for the test.
func SQLite(t testing.TB) store.Store {
	t.Helper()
	return SQLiteIn(t, t.TempDir())
}

// SQLiteIn opens the store in a folder for the test.
func SQLiteIn(t testing.TB, dir string) store.Store {
	t.Helper()
	data, err := sqlite.Open(context.Background(), dir)
	testenv.Must(t, err)
	t.Cleanup(func() { _ = data.Close() })
	return data
}

// Redis opens a store on a Redis for the test.
func Redis(t testing.TB, url string) store.Store {
	t.Helper()
	data, err := redis.Open(context.Background(), url)
	testenv.Must(t, err)
	t.Cleanup(func() { _ = data.Close() })
	return data
}

// EachStore runs a test on an empty store of each kind.
func EachStore(t *testing.T, test func(t *testing.T, data store.Store)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("redis", func(t *testing.T) { test(t, Redis(t, testenv.StartRedis(t).URL())) })
}

// EachStoreFlag is EachStore for the binary: it gives the flag that names an empty store.
func EachStoreFlag(t *testing.T, test func(t *testing.T, flag string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, "--data="+t.TempDir()) })
	t.Run("redis", func(t *testing.T) { test(t, "--redis="+testenv.StartRedis(t).URL()) })
}

// Server is the service running in this process.
type Server struct {
	*Client
	// Log is what it has logged, at every level.
	Log *testenv.Output
	// Stop shuts it down as SIGTERM does. The end of the test does so too.
	Stop   func() error
	Routes *handlers.Routes
	// Store is the one that it was started on.
	Store store.Store
}

// Start serves on a free loopback port. It trusts loopback as a proxy, so that
// Client.From can stand for any address. When configure runs, Hosts.Public is already the server's URL.
func Start(t testing.TB, data store.Store, configure ...func(*server.Config)) *Server {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.Must(t, err)
	s := &Server{Client: NewClient(t, "http://"+listener.Addr().String()), Log: new(testenv.Output), Store: data}
	config := server.Config{
		AdminKey:         AdminKey,
		TrustedProxies:   []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")},
		RateLimit:        handlers.DefaultRateLimit,
		WeChatAPI:        "http://" + testenv.FreeAddress(t),
		Log:              slog.New(slog.NewTextHandler(s.Log, &slog.HandlerOptions{Level: slog.LevelDebug})),
		Deadline:         30 * time.Second,
		WriteWait:        5 * time.Second,
		JobsInterval:     200 * time.Millisecond,
		WebhooksInterval: 200 * time.Millisecond,
	}
	config.Hosts.Public = s.URL
	for _, change := range configure {
		change(&config)
	}
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	service, err := server.New(ctx, config, data)
	testenv.Must(t, err)
	s.Routes = service.Routes()
	stopped := make(chan error, 1)
	go func() { stopped <- service.Serve(ctx, listener, nil) }()
	s.Stop = sync.OnceValue(func() error {
		s.http.CloseIdleConnections()
		cancel()
		return <-stopped
	})
	t.Cleanup(func() {
		err := s.Stop()
		if t.Failed() {
			t.Logf("the server stopped with %v, and logged:\n%s", err, s.Log)
		}
	})
	return s
}

// Process is the service running as a binary.
type Process struct {
	*Client
	*testenv.Process
}

// StartBinary runs `deferlink serve` from an empty folder with more arguments, on a free loopback port.
func StartBinary(t testing.TB, args ...string) *Process {
	t.Helper()
	return StartCommand(t, exec.Command(testenv.Binary(t), append([]string{"serve"}, args...)...))
}

// StartCommand is StartBinary for any command that runs `deferlink serve`. Its Env overrides the usual settings.
func StartCommand(t testing.TB, command *exec.Cmd) *Process {
	t.Helper()
	address := testenv.FreeAddress(t)
	command.Dir = cmp.Or(command.Dir, t.TempDir())
	command.Env = append(append(os.Environ(),
		"DEFERLINK_LISTEN="+address, "DEFERLINK_ADMIN_KEY="+AdminKey, "DEFERLINK_TRUSTED_PROXIES=127.0.0.0/8",
		"DEFERLINK_HTTPS=false", "DEFERLINK_WECHAT_API=http://"+testenv.FreeAddress(t)), command.Env...)
	p := &Process{NewClient(t, "http://"+address), testenv.Start(t, command)}
	testenv.Eventually(t, "deferlink is serving", func() bool {
		if output := p.Output(); strings.Contains(output, "deferlink: ") {
			t.Fatal(output)
		}
		return strings.Contains(p.Output(), "/openapi.json")
	})
	return p
}
