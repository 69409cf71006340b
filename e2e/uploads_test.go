package e2e

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

const shopBatches = "/v1/apps/shop/batches"

// largeList is too large to wait in memory, and so is the answer to it.
var largeList = "path,note\n" + strings.Repeat("item/1,"+strings.Repeat("x", 1000)+"\n", 500)

func TestAStalledUploadHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	s := testserver.StartBinary(t)
	s.PutApp("shop")
	s.PutApp("news")
	for _, route := range []string{"POST " + shopBatches, "PUT /v1/apps/shop/icon"} {
		conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
		testenv.Must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		_, err = fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n", route, testserver.AdminKey)
		testenv.Must(t, err)
		// The server asks for the body once it has begun to read it.
		_, err = conn.Read(make([]byte, 100))
		testenv.Must(t, err)
		_, err = fmt.Fprint(conn, "5\r\npath\n\r\n")
		testenv.Must(t, err)
	}
	for _, app := range []string{"news", "shop"} {
		s.Admin().Post("/v1/apps/"+app+"/batches", largeList).Want(http.StatusCreated)
		s.Admin().Do(http.MethodPut, "/v1/apps/"+app+"/icon", blankPNG(t, 64)).Want(http.StatusOK)
	}
}

// blankPNG is a small file that unpacks to 8 bytes a pixel.
func blankPNG(t *testing.T, side int) []byte {
	var file bytes.Buffer
	testenv.Must(t, png.Encode(&file, image.NewNRGBA64(image.Rect(0, 0, side, side))))
	return file.Bytes()
}

func TestTwelveIconsAtOnceStayWithinTheMemoryBound(t *testing.T) {
	t.Parallel()
	metrics := testenv.FreeAddress(t)
	s := testserver.StartBinary(t, "--metrics-listen="+metrics)
	picture := blankPNG(t, 2048)
	var uploads sync.WaitGroup
	for i := range 12 {
		app := "shop" + strconv.Itoa(i%4)
		s.PutApp(app)
		uploads.Go(func() {
			answer, err := s.Admin().Try(http.MethodPut, "/v1/apps/"+app+"/icon", picture)
			if err != nil || answer.Status != http.StatusOK {
				t.Errorf("an upload gave %v, %v", answer, err)
			}
		})
	}
	uploads.Wait()
	// The runtime never gives back address space, so this figure is at least the most that it has used.
	scraped := testserver.NewClient(t, "http://"+metrics).Get("/metrics").Body
	peak, err := strconv.ParseFloat(string(regexp.MustCompile(`(?m)^go_memstats_sys_bytes (.+)`).FindSubmatch(scraped)[1]), 64)
	testenv.Must(t, err)
	if peak > 150e6 {
		t.Errorf("the server took %.0f MB", peak/1e6)
	}
}

func TestLargeUploadsNeedNoTemporaryFolder(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	s := serve(t, testenv.Binary(t), folder, "TMPDIR="+filepath.Join(folder, "missing"))
	s.PutApp("shop")
	answer := s.Admin().Post(shopBatches, largeList).Want(http.StatusCreated)
	if links := bytes.Count(answer.Body, []byte(s.URL)); links != 500 {
		t.Errorf("the answer has %d links", links)
	}
	left, err := os.ReadDir(folder)
	if err != nil || len(left) != 1 {
		t.Errorf("besides the data, the working folder holds %v, %v", left, err)
	}
}

func TestUploadsWhenNoFolderCanBeWrittenTo(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	s := serve(t, testenv.Binary(t), folder, "TMPDIR="+folder, "DEFERLINK_DATA="+t.TempDir())
	testenv.Must(t, os.Remove(folder))
	s.PutApp("shop")
	// A small file still gets its large answer.
	s.Admin().Post(shopBatches+"?format=json", "path\n"+strings.Repeat("a\n", 2000)).Want(http.StatusCreated).Has(object{"links.1999.path": "a"})
	s.Admin().Post(shopBatches, largeList[:100_000]).Want(http.StatusInternalServerError)
	testenv.Eventually(t, "the log has the remedy", func() bool { return strings.Contains(s.Output(), "set TMPDIR") })
}
