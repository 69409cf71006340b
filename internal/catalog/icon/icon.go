// Package icon turns an uploaded picture into an app's icon. It encodes the
// pixels anew, so nothing else that the file held is ever served.
package icon

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"image"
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

// FromUpload takes the middle square of a picture, and shrinks it if it is large.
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
	small := shrink(middleSquare(picture))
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

func middleSquare(picture image.Image) *image.RGBA {
	bounds := picture.Bounds()
	length := min(bounds.Dx(), bounds.Dy())
	square := image.NewRGBA(image.Rect(0, 0, length, length))
	draw.Draw(square, square.Rect, picture, bounds.Min.Add(bounds.Size().Sub(square.Rect.Max).Div(2)), draw.Src)
	return square
}

// shrink averages the pixels under each new one. They are premultiplied, so clear ones tint no edge.
func shrink(square *image.RGBA) *image.RGBA {
	length := square.Rect.Dx()
	if length <= side {
		return square
	}
	small := image.NewRGBA(image.Rect(0, 0, side, side))
	for i := range small.Pix {
		x, y, channel := i/4%side, i/4/side, i%4
		var sum, count int
		for row := y * length / side; row < (y+1)*length/side; row++ {
			for column := x * length / side; column < (x+1)*length/side; column++ {
				sum, count = sum+int(square.Pix[square.PixOffset(column, row)+channel]), count+1
			}
		}
		small.Pix[i] = byte(sum / count)
	}
	return small
}
