//go:build faults

package faults

import (
	"database/sql"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store/sqlite"
)

func wantCleanExitAndEveryClick(t *testing.T, s *testserver.Process, people *crowd, flag string) {
	t.Helper()
	if status := s.Wait(); status != 0 {
		t.Errorf("exit status %d", status)
	}
	clicks := len(people.stop())
	next := testserver.StartBinary(t, flag)
	people.wantAllFound(t, next)
	wantClicksCounted(t, next, clicks)
}

func TestSIGTERMUnderLoad(t *testing.T) {
	testserver.EachStoreFlag(t, func(t *testing.T, flag string) {
		s := shop(t, flag)
		people := startCrowd(t, s)
		s.Signal(syscall.SIGTERM)
		wantCleanExitAndEveryClick(t, s, people, flag)
	})
}

func TestSIGTERMWaitsForRedis(t *testing.T) {
	redis := startKillableRedis(t)
	s := shop(t, "--redis="+redis.URL())
	people := startCrowd(t, s)
	redis.Kill()
	people.await(t, 100)
	s.Signal(syscall.SIGTERM)
	people.await(t, 100)
	redis.Restart(t)
	wantCleanExitAndEveryClick(t, s, people, "--redis="+redis.URL())
}

// fill adds links until the store keeps refusing them, and returns those it took. One refusal is
// not enough: a link's random code decides how many pages it changes, so the next may still fit.
func fill(t *testing.T, s *testserver.Process) (codes []string) {
	t.Helper()
	const refusalsInARow = 20
	refusals := 0
	for range 20_000 {
		answer := s.Admin().Post("/v1/apps/shop/links", object{"path": strings.Repeat("x", 1000)})
		if answer.Status == http.StatusCreated {
			codes = append(codes, answer.Text("code"))
			refusals = 0
			continue
		}
		answer.Want(http.StatusServiceUnavailable).Has(object{"code": "unavailable"})
		refusals++
		if refusals == refusalsInARow {
			s.As(pixel.UserAgent).Get("/spring").Want(http.StatusOK)
			return codes
		}
	}
	t.Fatal("the store never filled")
	return nil
}

func wantWhole(s *testserver.Process, codes []string) {
	for _, code := range codes {
		s.Admin().Get("/v1/apps/shop/links/" + code).Want(http.StatusOK)
	}
	s.AddLink("shop")
}

// A limit on file size fails writes half way as a full disk does, and needs no privilege.
func TestFullDisk(t *testing.T) {
	dir := t.TempDir()
	s := testserver.StartCommand(t, exec.Command("sh", "-c", `ulimit -f 4000 && exec "$0" serve --data="$1"`, testenv.Binary(t), dir))
	s.PutApp("shop")
	s.AddLink("shop", object{"code": "spring"})
	codes := fill(t, s)
	awaitLog(t, s, "disk")
	s.Kill()

	db, err := sql.Open("sqlite", filepath.Join(dir, sqlite.FileName))
	testenv.Must(t, err)
	var verdict string
	err = db.QueryRow("PRAGMA integrity_check").Scan(&verdict)
	if verdict != "ok" {
		t.Errorf("integrity: %s, %v", verdict, err)
	}
	testenv.Must(t, db.Close())
	wantWhole(testserver.StartBinary(t, "--data="+dir), codes)
}

func TestFullRedis(t *testing.T) {
	redis := testenv.StartRedis(t, "--maxmemory", "4mb")
	s := shop(t, "--redis="+redis.URL())
	codes := fill(t, s)
	testenv.Must(t, redis.Do("config", "set", "maxmemory", "0").Err())
	wantWhole(s, codes)
}
