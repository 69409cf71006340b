package bulk_test

import (
	"archive/zip"
	"bytes"
	"context"
	"image/png"
	"maps"
	"net/http"
	"sync/atomic"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// scanArchive returns what each image holds, by its name.
func scanArchive(t *testing.T, file []byte, leastWidth int) map[string]string {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	testenv.Must(t, err)
	texts := make(map[string]string)
	for _, f := range archive.File {
		const utf8Flag = 1 << 11
		if isASCII := len(f.Name) == utf8.RuneCountInString(f.Name); !isASCII && f.Flags&utf8Flag == 0 {
			t.Errorf("Windows would not read %s as UTF-8", f.Name)
		}
		opened, err := f.Open()
		testenv.Must(t, err)
		picture, err := png.Decode(opened)
		testenv.Must(t, err)
		if width := picture.Bounds().Dx(); width < leastWidth || width > leastWidth+60 {
			t.Errorf("%s is %d pixels wide", f.Name, width)
		}
		bitmap, err := gozxing.NewBinaryBitmapFromImage(picture)
		testenv.Must(t, err)
		decoded, err := qrcode.NewQRCodeReader().Decode(bitmap, map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_PURE_BARCODE: true})
		testenv.Must(t, err)
		texts[f.Name] = decoded.GetText()
	}
	return texts
}

func TestABatchsQRCodesHoldTheURLsOfItsLinks(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api := startShop(t, data)
		id, codes := upload(api, "map.who=ref", "who,path\n张三,a\n,b\n张三,c\n../x,d\ngone,e\n")
		api.Do(http.MethodDelete, "/v1/apps/shop/links/"+codes[4], nil).Want(http.StatusNoContent)
		// The batch's links stay on the host that they were made on.
		api.Do(http.MethodPatch, "/v1/apps/shop", object{"hosts": []string{"go.shop.example"}}).Want(http.StatusOK)
		rows := download(t, api, id, "links.csv")
		want := map[string]string{
			"张三.png": rows[1][0], codes[1] + ".png": rows[2][0], "张三 (" + codes[2] + ").png": rows[3][0], "_x (" + codes[3] + ").png": rows[4][0],
		}
		file := batches + "/" + id + "/qr.zip"
		for query, width := range map[string]int{"": 1024, "?size=200": 200} {
			answer := api.Get(file + query).Want(http.StatusOK)
			if got := scanArchive(t, answer.Body, width); !maps.Equal(got, want) || answer.Header.Get("Content-Type") != "application/zip" {
				t.Errorf("got %v as %s, want %v", got, answer.Header.Get("Content-Type"), want)
			}
		}
		api.Get(file + "?size=9999").Want(http.StatusBadRequest).Has(object{"field": "size"})
		api.Get(batches + "/none/qr.zip").Want(http.StatusNotFound)
	})
}

func TestAnArchiveThatFailsCannotPassForWhole(t *testing.T) {
	t.Parallel()
	data := lostPart{testserver.SQLite(t), new(atomic.Bool)}
	api := startShop(t, data)
	id, _ := upload(api, "", recipients(store.RowsPerPart+1))
	data.armed.Store(true)
	if answer, err := api.Try(http.MethodGet, batches+"/"+id+"/qr.zip?size=64", nil); err == nil {
		t.Errorf("the download ended well, with status %d", answer.Status)
	}
}

// beforeLink calls a function, once, before it next reads a link.
type beforeLink struct {
	store.Store
	call *atomic.Pointer[func()]
}

func (s beforeLink) Link(ctx context.Context, code string) (*link.Link, error) {
	if call := s.call.Swap(nil); call != nil {
		(*call)()
	}
	return s.Store.Link(ctx, code)
}

func TestAnArchiveFailsIfItsBatchIsDeletedMeanwhile(t *testing.T) {
	t.Parallel()
	data := beforeLink{testserver.SQLite(t), new(atomic.Pointer[func()])}
	api := startShop(t, data)
	id, _ := upload(api, "", recipients(3))
	data.call.Store(new(func() { _, _ = api.Try(http.MethodDelete, batches+"/"+id, nil) }))
	api.Get(batches + "/" + id + "/qr.zip").Want(http.StatusNotFound)
}

func TestLargeArchivesGoOneAtATimeAndHoldUpNoSmallOne(t *testing.T) {
	t.Parallel()
	api := startShop(t, testserver.SQLite(t))
	large, _ := upload(api, "", recipients(10_001))
	small, _ := upload(api, "", recipients(3))
	// start returns a channel that gets the answer's status as soon as the file begins.
	start := func(ctx context.Context) <-chan int {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, api.URL+batches+"/"+large+"/qr.zip", nil)
		testenv.Must(t, err)
		request.Header.Set("Authorization", "Bearer "+testserver.AdminKey)
		status := make(chan int, 1)
		go func() {
			defer close(status)
			answer, err := http.DefaultClient.Do(request)
			if err != nil {
				return
			}
			defer answer.Body.Close()
			status <- answer.StatusCode
			<-ctx.Done()
		}()
		return status
	}

	first, leave := context.WithCancel(t.Context())
	defer leave()
	if status := <-start(first); status != http.StatusOK {
		t.Fatalf("the first large archive got status %d", status)
	}
	second := start(t.Context())
	api.Get(batches + "/" + small + "/qr.zip").Want(http.StatusOK)
	select {
	case status := <-second:
		t.Fatalf("the second large archive got status %d while the first was being sent", status)
	case <-time.After(time.Second):
	}
	leave()
	if status := <-second; status != http.StatusOK {
		t.Errorf("the second large archive got status %d after the first client had left", status)
	}
}
