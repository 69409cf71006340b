// Package qr draws QR codes, black on white with the quiet zone that scanners need.
package qr

import (
	"fmt"

	goqr "github.com/piglig/go-qr"
)

// quietZone is the standard's margin, in modules.
const quietZone = 4

// Code is an encoded text. Encoding takes about a millisecond, so keep it off hot paths.
type Code struct{ symbol *goqr.QrCode }

// Encode fails only if the text is too long for a QR code (over 2,331 bytes).
func Encode(text string) (Code, error) {
	symbol, err := goqr.EncodeText(text, goqr.Medium)
	if err != nil {
		return Code{}, fmt.Errorf("a QR code cannot hold these %d bytes: %w", len(text), err)
	}
	return Code{symbol}, nil
}

func (c Code) side() int { return c.symbol.Size() + 2*quietZone }

func (c Code) dark(x, y int) bool { return c.symbol.Module(x-quietZone, y-quietZone) }

// SVG returns an image that scales to any size.
func (c Code) SVG() []byte {
	side := c.side()
	svg := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]d %[1]d" shape-rendering="crispEdges">`+
		`<path fill="#fff" d="M0 0h%[1]dv%[1]dH0z"/><path d="`, side)
	for y := range side {
		for x := 0; x < side; x++ {
			start := x
			for c.dark(x, y) {
				x++
			}
			if run := x - start; run > 0 {
				svg = fmt.Appendf(svg, "M%d %dh%dv1h-%dz", start, y, run, run)
			}
		}
	}
	return append(svg, `"/></svg>`...)
}
