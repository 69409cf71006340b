package qr

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"strconv"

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

// PNG returns a square image at least minPixels wide, with a whole number of pixels to a module.
func (c Code) PNG(minPixels int) ([]byte, error) {
	scale := max(1, (minPixels+c.side()-1)/c.side())
	width := scale * c.side()
	picture := image.NewPaletted(image.Rect(0, 0, width, width), color.Palette{color.White, color.Black})
	for y := range width {
		line := picture.Pix[y*width:][:width]
		if y%scale > 0 {
			copy(line, picture.Pix[(y-1)*width:]) // All lines of a row of modules are alike.
			continue
		}
		for x := range line {
			if c.dark(x/scale, y/scale) {
				line[x] = 1
			}
		}
	}
	var encoded bytes.Buffer
	err := png.Encode(&encoded, picture)
	return encoded.Bytes(), err
}
