package icon

import (
	"bytes"
	"image"

	"github.com/bep/imagemeta"
)

// turn is what makes a stored picture upright. The mirrorings come first.
type turn struct{ mirrorX, mirrorY, transpose bool }

// turns has the values of EXIF's Orientation, but for 1, which is upright.
var turns = map[uint16]turn{
	2: {mirrorX: true},
	3: {mirrorX: true, mirrorY: true},
	4: {mirrorY: true},
	5: {transpose: true},
	6: {mirrorY: true, transpose: true},
	7: {mirrorX: true, mirrorY: true, transpose: true},
	8: {mirrorX: true, transpose: true},
}

// exifFormats are those that can hold EXIF, by their names in package image.
var exifFormats = map[string]imagemeta.ImageFormat{"jpeg": imagemeta.JPEG, "png": imagemeta.PNG, webpFormat: imagemeta.WebP}

// turnOf reads how the camera was held. Like a browser, it takes a picture with damaged metadata as it is.
func turnOf(file []byte, format string) turn {
	container, hasEXIF := exifFormats[format]
	if !hasEXIF {
		return turn{}
	}
	var orientation uint16
	_, _ = imagemeta.Decode(imagemeta.Options{
		R: bytes.NewReader(file), ImageFormat: container, Sources: imagemeta.EXIF,
		// The thumbnail, in IFD1, has an orientation of its own.
		ShouldHandleTag: func(tag imagemeta.TagInfo) bool { return tag.Namespace == "IFD0" && tag.Tag == "Orientation" },
		HandleTag: func(tag imagemeta.TagInfo) error {
			orientation, _ = tag.Value.(uint16)
			return imagemeta.ErrStopWalking
		},
	})
	return turns[orientation]
}

func (t turn) apply(square *image.RGBA) *image.RGBA {
	length := square.Rect.Dx()
	upright := image.NewRGBA(square.Rect)
	for y := range length {
		for x := range length {
			to := image.Pt(x, y)
			if t.mirrorX {
				to.X = length - 1 - x
			}
			if t.mirrorY {
				to.Y = length - 1 - y
			}
			if t.transpose {
				to.X, to.Y = to.Y, to.X
			}
			upright.SetRGBA(to.X, to.Y, square.RGBAAt(x, y))
		}
	}
	return upright
}
