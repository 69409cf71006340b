//go:build faults

package faults

import (
	"fmt"
	"net/http"
	"net/url"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

// stocked is a server with something of each kind that an operator may want to read or delete.
type stocked struct {
	*testserver.Process
	batch, key, metrics string
}

func stock(t *testing.T, s *testserver.Process, metrics string) stocked {
	t.Helper()
	for _, app := range []string{"shop", "old"} {
		s.PutApp(app)
	}
	s.AddLink("shop", object{"code": "spring"})
	var list strings.Builder
	list.WriteString("ref,path\n")
	for n := range 3000 {
		fmt.Fprintf(&list, "1380000%04d,item/%d\n", n, n)
	}
	upload := s.Admin().With("Content-Type", "text/csv")
	upload.With("Idempotency-Key", "old").Post("/v1/apps/old/batches", list.String()).Want(http.StatusCreated)
	upload.With("Idempotency-Key", "sms").Post("/v1/apps/shop/batches", list.String()).Want(http.StatusCreated)
	visitor(1).at(s).Click(pixel, visitor(1).invitation())
	launch(t, visitor(1).at(s), object{"install_id": "the-only-install"}).Has(visitor(1).arrived())
	wantClicksCounted(t, s, 1)
	key := s.Admin().Post("/v1/apps/shop/keys", object{"name": "leaked"}).Want(http.StatusCreated)
	return stocked{s, s.Admin().Get("/v1/apps/shop/batches").Text("batches.0.id"), key.Text("id"), metrics}
}

func (s stocked) awaitWarning(t *testing.T, warning string) {
	t.Helper()
	testenv.Eventually(t, "/readyz says "+warning, func() bool { return s.Get("/readyz").Want(http.StatusOK).Text("warning") == warning })
}

// signIn returns a client with a session of the console.
func (s stocked) signIn() *testserver.Client {
	form := s.With("Content-Type", "application/x-www-form-urlencoded")
	cookie, _, _ := strings.Cut(form.Post("/console/sign-in", "key="+testserver.AdminKey).Want(http.StatusSeeOther).Header.Get("Set-Cookie"), ";")
	return form.With("Cookie", cookie)
}

// wantReadableAndDeletable is for a store that is full.
func (s stocked) wantReadableAndDeletable(t *testing.T) {
	t.Helper()
	s.awaitWarning(t, "store_full")
	if used, limit := metric(t, s.metrics, "deferlink_store_used_bytes"), metric(t, s.metrics, "deferlink_store_limit_bytes"); limit == 0 || used < 0.99*limit {
		t.Errorf("the metrics say that %.0f of %.0f bytes are used", used, limit)
	}
	refusal := s.Admin().Post("/v1/apps/shop/links", object{"path": strings.Repeat("x", 1000)}).Want(http.StatusServiceUnavailable)
	if !strings.Contains(refusal.Text("detail"), "the store is full") {
		t.Errorf("the answer does not name the cause: %s", refusal.Body)
	}
	awaitLog(t, s.Process, "the store is full")

	// An open is counted in memory, and a report first tries to write such counts.
	s.Post("/v1/opens", object{"app": "shop", "install_id": "an-installed-phone", "url": s.URL + "/spring"}).Want(http.StatusOK)
	s.As(pixel.UserAgent).Get("/spring").Want(http.StatusOK)
	report := s.Admin().Get("/v1/apps/shop/results").Want(http.StatusOK).Has(object{"totals.clicks": 1, "totals.installs": 1})
	if warning := report.Header.Get("Deferlink-Warning"); warning != "store_full" {
		t.Errorf("a report of a full store has the warning %q", warning)
	}
	for _, path := range []string{"/results.csv", "/breakdown?by=link", "/breakdown.csv?by=link", "/installs", "/installs.csv", "/batches/" + s.batch + "/results.csv"} {
		s.Admin().Get("/v1/apps/shop" + path).Want(http.StatusOK)
	}

	console := s.signIn()
	page := string(console.Get("/console/apps/shop").Want(http.StatusOK).Body)
	if !strings.Contains(page, "The store is full.") {
		t.Error("the console does not say that the store is full")
	}
	token := regexp.MustCompile(`name="form_token" value="([^"]+)"`).FindStringSubmatch(page)[1]
	console.Post("/console/apps/shop/keys/"+s.key+"/revoke", url.Values{"form_token": {token}}.Encode()).Want(http.StatusSeeOther)
	for _, path := range []string{"shop/installs/the-only-install", "shop/links/spring", "shop/batches/" + s.batch, "old"} {
		if answer := s.Admin().Do(http.MethodDelete, "/v1/apps/"+path, nil); answer.Status >= http.StatusMultipleChoices {
			t.Errorf("deleting %s gave %d: %s", path, answer.Status, answer.Body)
		}
	}
	testenv.Eventually(t, "the app is cleaned up", func() bool { return s.Admin().Get("/v1/deletions").Field("deletions.0") == nil })
}

func TestAFullRedisCanBeReadExportedAndEmptied(t *testing.T) {
	redis, metrics := testenv.StartRedis(t), testenv.FreeAddress(t)
	s := stock(t, testserver.StartBinary(t, "--redis="+redis.URL(), "--metrics-listen="+metrics), metrics)
	s.awaitWarning(t, "")
	// Redis's memory shrinks for a few seconds after the uploads, so each try sets the limit again.
	testenv.Eventually(t, "/readyz says store_nearly_full", func() bool {
		testenv.Must(t, redis.Do("config", "set", "maxmemory", redisInfo(t, redis, "used_memory")*100/88).Err())
		return s.Get("/readyz").Want(http.StatusOK).Text("warning") == "store_nearly_full"
	})

	// The limit is so low that no deletion gets Redis back under it.
	testenv.Must(t, redis.Do("config", "set", "maxmemory", "1").Err())
	if export := testenv.Succeed(t, "", "export", "--redis="+redis.URL()); !strings.Contains(export, "the-only-install") {
		t.Error("the export lacks the install")
	}
	before := keyCount(t, redis)
	s.wantReadableAndDeletable(t)
	testenv.Eventually(t, "the links of both batches are gone", func() bool { return keyCount(t, redis) < before/4 })
	testenv.Must(t, redis.Do("config", "set", "maxmemory", "0").Err())
	s.awaitWarning(t, "")
	s.AddLink("shop")
}

func keyCount(t *testing.T, redis *testenv.Redis) int {
	t.Helper()
	count, err := redis.Do("dbsize").Int()
	testenv.Must(t, err)
	return count
}

// The server gets a small disk of its own in a user namespace, which needs no privilege.
func TestAFullDiskCanBeReadAndEmptied(t *testing.T) {
	dir, metrics := t.TempDir(), testenv.FreeAddress(t)
	command := exec.Command("unshare", "--map-root-user", "--mount", "sh", "-c",
		`mount -t tmpfs -o size=40m tmpfs "$1" && exec "$0" serve --data="$1" --metrics-listen="$2"`, testenv.Binary(t), dir, metrics)
	s := stock(t, testserver.StartCommand(t, command), metrics)
	disk := fmt.Sprintf("/proc/%d/root%s", command.Process.Pid, dir)
	testenv.Eventually(t, "room for deletions is set aside", func() bool {
		return exec.Command("sh", "-c", `test "$(stat -c %s "$0"/*-reserve)" -ge 16000000`, disk).Run() == nil
	})
	if exec.Command("dd", "if=/dev/zero", "bs=4096", "of="+disk+"/logs").Run() == nil {
		t.Fatal("the disk never filled")
	}
	fill(t, s.Process)
	s.wantReadableAndDeletable(t)
	testenv.Must(t, exec.Command("rm", disk+"/logs").Run())
	s.awaitWarning(t, "")
	s.AddLink("shop")
}
