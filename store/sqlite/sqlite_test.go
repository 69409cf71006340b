package sqlite_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/sqlite"
	"github.com/deferlink/deferlink/store/storetest"
)

func open(t *testing.T, dir string) *sqlite.Store {
	t.Helper()
	s, err := sqlite.Open(t.Context(), dir)
	testenv.Must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestContract(t *testing.T) {
	t.Parallel()
	storetest.Run(t, open(t, filepath.Join(t.TempDir(), "数据 #1?%")))
}

func TestRefusesNewerFormat(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	testenv.Must(t, open(t, dir).Close())
	db, err := sql.Open("sqlite", filepath.Join(dir, sqlite.FileName))
	testenv.Must(t, err)
	_, err = db.Exec(fmt.Sprint("PRAGMA user_version = ", store.FormatVersion+1))
	testenv.Must(t, err)
	testenv.Must(t, db.Close())

	if _, err := sqlite.Open(t.Context(), dir); err == nil || !strings.Contains(err.Error(), fmt.Sprint("format ", store.FormatVersion+1)) {
		t.Errorf("got %v, want a refusal that names the format", err)
	}
}

func TestExpiredSightingsLeaveTheFiles(t *testing.T) {
	t.Parallel()
	const secret = "a-device-fingerprint"
	dir, data := t.TempDir(), []byte(secret)
	s := open(t, dir)
	_, err := s.Record(t.Context(), []store.Sighting{{ID: uuid.New(), Address: store.Address{1}, At: time.Now(), Keep: 3 * time.Second, Data: data, Summary: data}})
	testenv.Must(t, err)
	if !inFiles(dir, secret) {
		t.Fatal("the sighting was never written")
	}
	testenv.Eventually(t, "the sighting is in no file", func() bool { return !inFiles(dir, secret) })
}

func TestFileIsPrivate(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	open(t, dir)
	info, err := os.Stat(filepath.Join(dir, sqlite.FileName))
	testenv.Must(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v lets others read the signing keys", info.Mode())
	}
}
