package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/internal/access/keyring"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/redis"
	"github.com/deferlink/deferlink/store/sqlite"
)

const app, adminKey = "shop", "key-of-the-benchmark"

// target is the built server on an empty store, with an app and its links.
type target struct {
	traffic
	address   string
	processes []*exec.Cmd
	redis     *goredis.Client
	// open opens the server's store in this process.
	open func() store.Store
	// notes are figures that are printed after the table.
	notes []string
}

func freeAddress() string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().String()
}

func (t *target) start(address, name string, args ...string) {
	command := exec.Command(name, args...)
	command.Env = append(os.Environ(), "DEFERLINK_ADMIN_KEY="+adminKey, "DEFERLINK_SHARES_PER_DAY=100000000")
	command.Stderr = os.Stderr
	check(command.Start())
	t.processes = append(t.processes, command)
	for tries := 0; ; tries++ {
		connection, err := net.Dial("tcp", address)
		if err == nil || tries == 200 {
			check(must(connection, err).Close())
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
}

func (t *target) stop() {
	for _, process := range t.processes {
		_ = process.Process.Kill()
		_ = process.Wait()
	}
}

func (b *bench) prepare(t *target, kind string) {
	ctx, dir := context.Background(), must(os.MkdirTemp(b.dir, "data-*"))
	flag := "--data=" + dir
	if kind == "redis" {
		address := freeAddress()
		_, port, _ := net.SplitHostPort(address)
		t.start(address, "redis-server", "--bind", "127.0.0.1", "--port", port, "--dir", dir, "--save", "", "--appendonly", b.appendOnly)
		t.redis, flag = goredis.NewClient(&goredis.Options{Addr: address}), "--redis=redis://"+address
		t.open = func() store.Store { return must(redis.Open(ctx, "redis://"+address)) }
	} else {
		t.open = func() store.Store { return must(sqlite.Open(ctx, dir)) }
	}
	data := t.open()
	t.signer, t.phones = must(keyring.Load(ctx, data)).Signer(), newPhones()
	check(data.Close())

	t.address = freeAddress()
	t.start(t.address, b.binary, "serve", flag, "--listen="+t.address, "--public-url=https://go.example",
		"--launch-url=https://open.example", "--trusted-proxies=127.0.0.1", "--log-level=error", "--metrics-listen="+b.metrics)
	b.server = t.processes[len(t.processes)-1].Process
	t.admin(http.MethodPut, "", `{"name": "Shop", "scheme": "shop", "icon_url": "https://shop.example/icon.png",
		"android": {"package": "com.example.shop", "stores": ["play", "yingyongbao", "huawei", "xiaomi"]},
		"ios": {"app_store_id": "123456789", "team_id": "ABCDE12345", "bundle_id": "com.example.shop"}}`, new(link.App))
	for i := range linkCount {
		t.links = append(t.links, new(link.Link))
		t.admin(http.MethodPost, "/links", fmt.Sprintf(`{"path": "item/%d", "params": {"color": "red"}, "open_params": ["inviter"],
			"title": "春季新品 %[1]d", "campaign": {"source": "sms", "name": "spring-%d"}}`, i, i%10), t.links[i])
	}
}

func (t *target) admin(method, path, body string, into any) { t.adminOf(app, method, path, body, into) }

func (t *target) adminOf(app, method, path, body string, into any) {
	check(json.Unmarshal(t.adminText(app, method, path, body), into))
}

func (t *target) adminText(app, method, path, body string) []byte {
	request := must(http.NewRequest(method, "http://"+t.address+"/v1/apps/"+app+path, bytes.NewBufferString(body)))
	request.Header.Set("Authorization", "Bearer "+adminKey)
	response, err := http.DefaultClient.Do(request)
	check(err)
	defer response.Body.Close()
	text := must(io.ReadAll(response.Body))
	if response.StatusCode >= http.StatusMultipleChoices {
		check(fmt.Errorf("%s %s: %s", method, path, text))
	}
	return text
}

// totals are counted only once the store has taken the write.
type totals struct {
	Clicks  int            `json:"clicks"`
	Guessed int            `json:"installs_guessed"`
	Organic int            `json:"installs_organic"`
	Events  map[string]int `json:"events"`

	ReengagedEvents map[string]int `json:"reengaged_events"`
}

func (t *target) totals() totals {
	time.Sleep(500 * time.Millisecond) // For the queue to drain.
	var results struct{ Totals totals }
	t.admin(http.MethodGet, "/results", "", &results)
	return results.Totals
}

// fill has more of a population click, through the real route, until so many clicks are pending.
func (t *target) fill(p *population, pending int) {
	first := p.clicked
	p.clicked = max(p.clicked, p.launched+pending)
	t.sendAll(first, p.clicked, func(visitor int) []byte { return t.click(visitor, p.address(visitor)) })
}

// sendAll sends the requests of the numbers from first up to end, outside any measurement.
func (t *target) sendAll(first, end int, request func(int) []byte) {
	var next atomic.Int64
	next.Store(int64(first))
	var senders sync.WaitGroup
	for range connections {
		senders.Go(func() {
			connection := must(net.Dial("tcp", t.address))
			defer connection.Close()
			answers := bufio.NewReader(connection)
			for i := int(next.Add(1) - 1); i < end; i = int(next.Add(1) - 1) {
				requests := request(i)
				must(connection.Write(requests))
				for range bytes.Count(requests, []byte(" HTTP/1.1\r\n")) {
					answer, err := http.ReadResponse(answers, nil)
					check(err)
					if answer.Body.Close() != nil || answer.StatusCode >= http.StatusMultipleChoices {
						check(fmt.Errorf("a request got %s", answer.Status))
					}
				}
			}
		})
	}
	senders.Wait()
}

func numberAfter(label, text string) int {
	found := regexp.MustCompile(label + `:\s*(\d+)`).FindStringSubmatch(text)
	if found == nil {
		check(fmt.Errorf("found no %s", label))
	}
	return must(strconv.Atoi(found[1]))
}

// redisBytes is 0 on SQLite.
func (t *target) redisBytes() int {
	if t.redis == nil {
		return 0
	}
	return numberAfter("used_memory", must(t.redis.Info(context.Background(), "memory").Result()))
}

// peakMegabytes is the server's largest resident size so far. It needs Linux.
func (t *target) peakMegabytes() int {
	status := must(os.ReadFile(fmt.Sprintf("/proc/%d/status", t.processes[len(t.processes)-1].Process.Pid)))
	return numberAfter("VmHWM", string(status)) * 1024 / 1e6
}
