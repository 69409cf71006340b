package icon

import (
	"bytes"
	"image"
	"math"

	_ "golang.org/x/image/webp" // Android Studio saves launcher icons as WebP.
)

const webpFormat = "webp"

// isAnimatedWebP looks for the name of an animation's frames. It is only for telling why a file could not be decoded.
func isAnimatedWebP(file []byte) bool { return bytes.Contains(file, []byte("ANMF")) }

// widenVideoRange keeps a lossy WebP's colours from looking washed out. Its samples
// have the narrow range of BT.601, and the image package takes them for JPEG's full one.
func widenVideoRange(picture image.Image) {
	if withAlpha, ok := picture.(*image.NYCbCrA); ok {
		picture = &withAlpha.YCbCr
	}
	if lossy, ok := picture.(*image.YCbCr); ok {
		rescale(lossy.Y, 16, 255.0/219, 0)
		rescale(lossy.Cb, 128, 255.0/224, 128)
		rescale(lossy.Cr, 128, 255.0/224, 128)
	}
}

// rescale stretches samples by a factor around an origin, which it moves to newOrigin.
func rescale(samples []byte, origin, factor, newOrigin float64) {
	for i, sample := range samples {
		samples[i] = byte(min(255, max(0, math.Round((float64(sample)-origin)*factor+newOrigin))))
	}
}
