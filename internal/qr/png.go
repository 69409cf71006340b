package qr

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"strconv"
	"sync"

	"github.com/deferlink/deferlink/internal/problem"
)

// Widths of a PNG, in pixels.
const (
	leastSize   = 64
	defaultSize = 1024
	mostSize    = 2048
)

// ParseSize reads the width that a request wants of a PNG, if it gives one.
func ParseSize(text string, given bool) (int, error) {
	if !given {
		return defaultSize, nil
	}
	size, err := strconv.Atoi(text)
	if err != nil || size < leastSize || size > mostSize {
		return 0, problem.Invalid("size", "must be a number from %d to %d", leastSize, mostSize).Named("qr_size")
	}
	return size, nil
}

// compressors are reused, because each takes about a megabyte.
var compressors = sync.Pool{New: func() any { return zlib.NewWriter(nil) }}

// PNG returns a square image at least minPixels wide, with a whole number of pixels to a module.
// It does without image/png, which needs a byte and a call for each pixel: too slow for a batch of posters.
func (c Code) PNG(minPixels int) ([]byte, error) {
	scale := max(1, (minPixels+c.side()-1)/c.side())
	width := scale * c.side()
	var pixels bytes.Buffer
	compressor := compressors.Get().(*zlib.Writer)
	defer compressors.Put(compressor)
	compressor.Reset(&pixels)
	for y := range c.side() {
		if _, err := compressor.Write(bytes.Repeat(c.scanline(y, scale), scale)); err != nil {
			return nil, err
		}
	}
	if err := compressor.Close(); err != nil {
		return nil, err
	}

	const bitsPerPixel, paletted = 1, 3
	header := binary.BigEndian.AppendUint32(nil, uint32(width))
	header = binary.BigEndian.AppendUint32(header, uint32(width))
	header = append(header, bitsPerPixel, paletted, 0, 0, 0) // The usual compression and filters, and no interlacing.
	image := appendChunk([]byte("\x89PNG\r\n\x1a\n"), "IHDR", header)
	image = appendChunk(image, "PLTE", []byte{0xff, 0xff, 0xff, 0, 0, 0})
	image = appendChunk(image, "IDAT", pixels.Bytes())
	return appendChunk(image, "IEND", nil), nil
}

// scanline is one line of pixels from a row of modules. Its first byte says that it is not filtered.
func (c Code) scanline(y, scale int) []byte {
	width := scale * c.side()
	line := make([]byte, 1+(width+7)/8)
	for x := range width {
		if c.dark(x/scale, y) {
			line[1+x/8] |= 0x80 >> (x % 8)
		}
	}
	return line
}

func appendChunk(image []byte, kind string, data []byte) []byte {
	image = binary.BigEndian.AppendUint32(image, uint32(len(data)))
	start := len(image)
	image = append(image, kind...)
	image = append(image, data...)
	return binary.BigEndian.AppendUint32(image, crc32.ChecksumIEEE(image[start:]))
}
