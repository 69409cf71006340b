package sqlite_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
)

const doomed = "doomed-"

// inFiles reports whether any file of a store holds a text. It reads the write-ahead log before
// the database, so that it does not miss what a checkpoint moves from one to the other meanwhile.
func inFiles(dir, text string) (found bool) {
	files, _ := filepath.Glob(filepath.Join(dir, "*"))
	for _, file := range slices.Backward(files) {
		data, _ := os.ReadFile(file)
		found = found || bytes.Contains(data, []byte(text))
	}
	return found
}

func saveMatch(ctx context.Context, s store.Store, app, id string) error {
	_, _, err := s.SaveInstall(ctx, store.Install{
		App: app, ID: id, Keep: time.Hour, Data: store.Encode(id + strings.Repeat("x", 300)),
		Claim: &store.Claim{Click: uuid.New(), Exact: true, Keep: time.Hour},
	})
	return err
}

// writeAndDelete erases and resets installs from among others, and deletes a link and an app.
func writeAndDelete(t *testing.T, s store.Store) {
	ctx := t.Context()
	var ids []string
	for n := range 2000 {
		id := uuid.NewSHA1(uuid.Nil, fmt.Append(nil, n)).String()
		if n%10 == 0 {
			id += doomed
			ids = append(ids, id)
		}
		testenv.Must(t, saveMatch(ctx, s, "shop", id))
	}
	_, err := s.AddLinks(ctx, []*link.Link{{App: "shop", Code: "a", Path: doomed}, {App: "news", Code: "b", Path: doomed}})
	testenv.Must(t, errors.Join(err, s.PutApp(ctx, &link.App{ID: "news", Name: doomed}), s.DeleteApp(ctx, "news"), s.DeleteLink(ctx, "a")))
	for n, id := range ids {
		testenv.Must(t, s.RemoveInstall(ctx, store.Removal{App: "shop", ID: id, KeepClaim: n%2 == 0}))
	}
}

// duringExport runs steps while an export's snapshot is open, which keeps the log from being emptied.
func duringExport(t *testing.T, s store.Store, steps func()) {
	stop := errors.New("stop")
	testenv.Must(t, s.SetValue(t.Context(), "first", nil, 0))
	err := s.Export(t.Context(), func(store.Record) error {
		steps()
		return stop
	})
	if !errors.Is(err, stop) {
		t.Fatalf("the export ended with %v", err)
	}
}

func TestDeletedDataLeavesTheFilesUnderTraffic(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := open(t, dir)
	var traffic sync.WaitGroup
	t.Cleanup(traffic.Wait)
	traffic.Go(func() {
		for ; t.Context().Err() == nil; time.Sleep(time.Millisecond) {
			_ = saveMatch(t.Context(), s, "shop", uuid.NewString())
			_, _, _ = s.Feed(t.Context(), store.FeedQuery{App: "shop", Limit: 100})
		}
	})
	duringExport(t, s, func() {
		writeAndDelete(t, s)
		// This is checked here because the log may be emptied as soon as the snapshot closes.
		if !inFiles(dir, doomed) {
			t.Error("the data to be deleted never reached a file")
		}
	})
	testenv.Eventually(t, "it is in no file", func() bool {
		time.Sleep(200 * time.Millisecond) // Reading the files without a pause would starve the traffic.
		return !inFiles(dir, doomed)
	})
}

func TestDeletedDataLeavesTheFilesAfterACrash(t *testing.T) {
	t.Parallel()
	dir, crashed := t.TempDir(), t.TempDir()
	s := open(t, dir)
	duringExport(t, s, func() {
		testenv.Must(t, errors.Join(saveMatch(t.Context(), s, "shop", doomed), s.DeleteInstall(t.Context(), "shop", doomed)))
		testenv.Must(t, os.CopyFS(crashed, os.DirFS(dir)))
	})
	if !inFiles(crashed, doomed) {
		t.Fatal("the crash left no deleted data")
	}
	open(t, crashed)
	testenv.Eventually(t, "it is in no file", func() bool { return !inFiles(crashed, doomed) })
}
