package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"net/http"
	"time"
)

// measureQRCodes uses a server of its own, so that the peak memory is that of the batch and its download.
func (b *bench) measureQRCodes(kind string) {
	const name = "A batch's QR codes"
	if !b.rows.MatchString(name) {
		return
	}
	t := new(target)
	defer t.stop()
	b.prepare(t, kind)
	id, _ := t.uploadRecipients(b.qrCodes)
	started := time.Now()
	file := t.adminText(app, http.MethodGet, "/batches/"+id+"/qr.zip", "")
	took := time.Since(started)
	if images := must(zip.NewReader(bytes.NewReader(file), int64(len(file)))).File; len(images) != b.qrCodes {
		check(fmt.Errorf("the archive has %d images", len(images)))
	}
	fmt.Printf("%s on %s, %d links: %.1f s for %.1f MB, with a peak server memory of %d MB.\n",
		name, kind, b.qrCodes, took.Seconds(), float64(len(file))/1e6, t.peakMegabytes())
}
