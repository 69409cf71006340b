package landing

import (
	"bytes"
	"compress/gzip"
	"io"
	"sync"
)

// maxBody keeps a response, with its headers, within the 14 KB that a new TCP connection sends at once.
const maxBody = 13_000

// Body is a rendered page.
type Body struct {
	content     draft
	plain, wire []byte
	// compressed is set only for a page too long to splice.
	compressed bytes.Buffer
}

var (
	bodies      = sync.Pool{New: func() any { return new(Body) }}
	gzipWriters = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}
)

// template is a page of page.qtpl.
type template interface{ WriteHTML(io.Writer) }

func render(page template) *Body {
	body := bodies.Get().(*Body)
	body.content.reset()
	body.compressed.Reset()
	page.WriteHTML(&body.content)
	return body
}

// Release lets the body, and the bytes that it returned, be used again.
func (b *Body) Release() { bodies.Put(b) }

// Plain returns the page as it is.
func (b *Body) Plain() []byte {
	b.plain = b.content.appendPlain(b.plain[:0])
	return b.plain
}

// Gzip returns the page as one gzip member.
func (b *Body) Gzip() []byte {
	if !b.canSplice() {
		return b.compressWhole()
	}
	b.wire = b.content.appendSpliced(b.wire[:0])
	return b.wire
}

func (b *Body) canSplice() bool { return b.content.splicedSize() <= maxBody }

func (b *Body) fits() bool { return b.canSplice() || len(b.compressWhole()) <= maxBody }

// compressWhole is for links so long that only compression keeps their page small.
func (b *Body) compressWhole() []byte {
	if b.compressed.Len() > 0 {
		return b.compressed.Bytes()
	}
	writer := gzipWriters.Get().(*gzip.Writer)
	defer gzipWriters.Put(writer)
	writer.Reset(&b.compressed)
	_, _ = writer.Write(b.Plain())
	_ = writer.Close()
	return b.compressed.Bytes()
}
