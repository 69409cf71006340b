// Package icon turns an uploaded picture into an app's icon. It encodes the
// pixels anew, so nothing else that the file held is ever served.
package icon

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	_ "image/gif" // An upload may be a GIF, of which the first frame counts.
	"image/jpeg"
	"image/png"
	"net/http"

	"github.com/deferlink/deferlink/internal/problem"
)

const (
	// MaxBytes is the most that an upload may have.
	MaxBytes = 2 << 20
	// maxSide bounds the memory that a small file can unpack to.
	maxSide = 2048
	// side is enough for the page's 72 points on any screen, and for a share card.
	side = 300
	// An opaque icon that takes more than leanBytes as a PNG is a photograph, and becomes a JPEG.
	leanBytes = 32 << 10
)

// Icon is a square PNG or JPEG.
type Icon struct {
	Content     []byte
	ContentType string
	// File is a name that changes with the content.
	File string
}

var errNotAPicture = problem.Invalid("icon", "must be a PNG, JPEG or GIF picture, or a still WebP; SVG is not taken").Named("icon_format")

// Of describes content that was stored, and refuses any that FromUpload cannot have made.
func Of(content []byte) (*Icon, error) {
	contentType := http.DetectContentType(content)
	extension := map[string]string{"image/png": "png", "image/jpeg": "jpg"}[contentType]
	if extension == "" {
		return nil, errNotAPicture
	}
	return &Icon{content, contentType, fmt.Sprintf("%.8x.%s", sha256.Sum256(content), extension)}, nil
}

// FromUpload takes the middle square of a picture, shrinks it if it is large, and turns it upright.
func FromUpload(upload []byte) (*Icon, error) {
	size, format, err := image.DecodeConfig(bytes.NewReader(upload))
	if err != nil {
		return nil, errNotAPicture
	}
	if max(size.Width, size.Height) > maxSide {
		return nil, problem.Invalid("icon", "is %d by %d pixels; the limit is %d each way", size.Width, size.Height, maxSide).Named("icon_size")
	}
	picture, _, err := image.Decode(bytes.NewReader(upload))
	if err != nil && format == webpFormat && isAnimatedWebP(upload) {
		return nil, errNotAPicture
	}
	if err != nil || picture.Bounds().Empty() {
		return nil, problem.Invalid("icon", "is damaged or cut short; export it again").Named("icon_damaged")
	}
	if format == webpFormat {
		widenVideoRange(picture)
	}
	small := turnOf(upload, format).apply(shrink(picture, middleSquare(picture.Bounds())))
	var encoded bytes.Buffer
	err = (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&encoded, small)
	if err == nil && encoded.Len() > leanBytes && small.Opaque() {
		encoded.Reset()
		err = jpeg.Encode(&encoded, small, &jpeg.Options{Quality: 88})
	}
	if err != nil {
		return nil, err
	}
	return Of(encoded.Bytes())
}

func middleSquare(bounds image.Rectangle) image.Rectangle {
	length := min(bounds.Dx(), bounds.Dy())
	square := image.Rect(0, 0, length, length)
	return square.Add(bounds.Min).Add(bounds.Size().Sub(square.Max).Div(2))
}

// shrink copies a square of a picture at no more than the icon's side. It converts one band of rows at a time,
// since a second copy of the whole would take another 16 MB.
func shrink(picture image.Image, square image.Rectangle) *image.RGBA {
	length := square.Dx()
	smallLength := min(length, side)
	small := image.NewRGBA(image.Rect(0, 0, smallLength, smallLength))
	band := image.NewRGBA(image.Rect(0, 0, length, length/smallLength+1))
	for y := range smallLength {
		top, bottom := y*length/smallLength, (y+1)*length/smallLength
		draw.Draw(band, image.Rect(0, 0, length, bottom-top), picture, square.Min.Add(image.Pt(0, top)), draw.Src)
		for x := range smallLength {
			left, right := x*length/smallLength, (x+1)*length/smallLength
			small.SetRGBA(x, y, average(band, image.Rect(left, 0, right, bottom-top)))
		}
	}
	return small
}

// average is the mean colour of an area. Its pixels are premultiplied, so clear ones tint no edge.
func average(picture *image.RGBA, area image.Rectangle) color.RGBA {
	var red, green, blue, alpha int
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			pixel := picture.RGBAAt(x, y)
			red += int(pixel.R)
			green += int(pixel.G)
			blue += int(pixel.B)
			alpha += int(pixel.A)
		}
	}
	count := area.Dx() * area.Dy()
	return color.RGBA{R: byte(red / count), G: byte(green / count), B: byte(blue / count), A: byte(alpha / count)}
}
