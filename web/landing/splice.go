package landing

import (
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"

	"github.com/valyala/quicktemplate"
)

// Most of a page is its style and script, so those are compressed once, and the visitor's
// own markup goes between them uncompressed. docs/performance.md has the gain.

// fixedPart is an inline style or script.
type fixedPart struct {
	html []byte
	// deflated ends on a byte boundary and refers to nothing before itself, so it fits anywhere in a stream.
	deflated []byte
	// hash is its source expression in a Content-Security-Policy.
	hash string
}

func newFixedPart(before, content, after string) *fixedPart {
	sum := sha256.Sum256([]byte(content))
	part := &fixedPart{html: []byte(before + content + after), hash: "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"}
	// Neither a valid level nor a write to memory can fail.
	var deflated bytes.Buffer
	writer, _ := flate.NewWriter(&deflated, flate.BestCompression)
	_, _ = writer.Write(part.html)
	_ = writer.Flush()
	part.deflated = deflated.Bytes()
	return part
}

// streamfixed is what a template calls as fixed. It only notes the part's place in the draft.
func streamfixed(w *quicktemplate.Writer, p *fixedPart) {
	page := w.W().(*draft)
	page.fixed = append(page.fixed, placedPart{p, page.Len()})
}

// draft is a page's own markup, and where in it the fixed parts go.
type draft struct {
	bytes.Buffer
	fixed []placedPart
}

type placedPart struct {
	*fixedPart
	at int
}

func (d *draft) reset() {
	d.Reset()
	d.fixed = d.fixed[:0]
}

// sections yields the page in order: some markup, then a fixed part, of which the last is empty.
func (d *draft) sections(yield func(markup []byte, then *fixedPart) bool) {
	done := 0
	for _, part := range d.fixed {
		if !yield(d.Bytes()[done:part.at], part.fixedPart) {
			return
		}
		done = part.at
	}
	yield(d.Bytes()[done:], &noPart)
}

var noPart fixedPart

func (d *draft) appendPlain(html []byte) []byte {
	for markup, part := range d.sections {
		html = append(append(html, markup...), part.html...)
	}
	return html
}

// splicedSize leaves out the few bytes of framing.
func (d *draft) splicedSize() int {
	size := d.Len()
	for _, part := range d.fixed {
		size += len(part.deflated)
	}
	return size
}

// appendSpliced adds the page as a gzip member (RFC 1952). Its spliced size must be under 64 KB.
func (d *draft) appendSpliced(wire []byte) []byte {
	const header, lastBlock = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff", "\x01\x00\x00\xff\xff"
	var sum, size uint32
	wire = append(wire, header...)
	for markup, part := range d.sections {
		wire = append(appendStoredBlock(wire, markup), part.deflated...)
		sum = crc32.Update(crc32.Update(sum, crc32.IEEETable, markup), crc32.IEEETable, part.html)
		size += uint32(len(markup) + len(part.html))
	}
	wire = binary.LittleEndian.AppendUint32(append(wire, lastBlock...), sum)
	return binary.LittleEndian.AppendUint32(wire, size)
}

// appendStoredBlock follows RFC 1951, section 3.2.4.
func appendStoredBlock(wire, text []byte) []byte {
	wire = binary.LittleEndian.AppendUint16(append(wire, 0), uint16(len(text)))
	wire = binary.LittleEndian.AppendUint16(wire, ^uint16(len(text)))
	return append(wire, text...)
}
