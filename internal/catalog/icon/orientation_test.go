package icon_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"slices"
	"testing"

	"github.com/deferlink/deferlink/internal/catalog/icon"
	"github.com/deferlink/deferlink/internal/testenv"
)

// quarterColours are red, green, blue and black, by the letters that the tests call them.
var quarterColours = map[rune]color.RGBA{'R': {R: 0xff, A: 0xff}, 'G': {G: 0xff, A: 0xff}, 'B': {B: 0xff, A: 0xff}, 'K': {A: 0xff}}

// quartered has a colour in each quarter, row by row.
func quartered(quarters string) image.Image {
	const width, height = 480, 320
	canvas := image.NewRGBA(image.Rect(0, 0, width, height))
	for i, letter := range quarters {
		quarter := image.Rect(0, 0, width/2, height/2).Add(image.Pt(i%2*width/2, i/2*height/2))
		draw.Draw(canvas, quarter, image.NewUniform(quarterColours[letter]), image.Point{}, draw.Src)
	}
	return canvas
}

// photo is such a picture as a JPEG with an EXIF segment.
func photo(t *testing.T, quarters string, exif []byte) []byte {
	var file bytes.Buffer
	testenv.Must(t, jpeg.Encode(&file, quartered(quarters), nil))
	segment := binary.BigEndian.AppendUint16([]byte{0xff, 0xe1}, uint16(2+len(exif)))
	return slices.Concat(file.Bytes()[:2], segment, exif, file.Bytes()[2:])
}

// exifOf holds one tag, the orientation.
func exifOf(order binary.AppendByteOrder, orientation uint16) []byte {
	exif := []byte("Exif\x00\x00MM")
	if order == binary.LittleEndian {
		exif = []byte("Exif\x00\x00II")
	}
	exif = order.AppendUint32(order.AppendUint16(exif, 42), 8)
	exif = order.AppendUint16(exif, 1)
	exif = order.AppendUint32(order.AppendUint16(order.AppendUint16(exif, 0x112), 3), 1)
	return append(order.AppendUint16(exif, orientation), make([]byte, 6)...)
}

func quartersOf(t *testing.T, upload []byte) (quarters string) {
	made, err := icon.FromUpload(upload)
	testenv.Must(t, err)
	picture, _, err := image.Decode(bytes.NewReader(made.Content))
	testenv.Must(t, err)
	side := picture.Bounds().Dx()
	for i := range 4 {
		seen := color.RGBAModel.Convert(picture.At(side/4+i%2*side/2, side/4+i/2*side/2)).(color.RGBA)
		for letter, known := range quarterColours {
			if seen.R>>7 == known.R>>7 && seen.G>>7 == known.G>>7 && seen.B>>7 == known.B>>7 {
				quarters += string(letter)
			}
		}
	}
	return quarters
}

func TestAPhotoIsTurnedUpright(t *testing.T) {
	t.Parallel()
	// Each is how a camera stores the picture RGBK under that orientation. There is no orientation 9.
	stored := map[uint16]string{1: "RGBK", 2: "GRKB", 3: "KBGR", 4: "BKRG", 5: "RBGK", 6: "GKRB", 7: "KGBR", 8: "BRKG", 9: "RGBK"}
	for orientation, quarters := range stored {
		for _, order := range []binary.AppendByteOrder{binary.BigEndian, binary.LittleEndian} {
			if got := quartersOf(t, photo(t, quarters, exifOf(order, orientation))); got != "RGBK" {
				t.Errorf("orientation %d in %v gave %s", orientation, order, got)
			}
		}
	}
}

func TestAPNGIsTurnedUprightToo(t *testing.T) {
	t.Parallel()
	var file bytes.Buffer
	testenv.Must(t, png.Encode(&file, quartered("GKRB")))
	exif := bytes.TrimPrefix(exifOf(binary.BigEndian, 6), []byte("Exif\x00\x00"))
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(exif))), "eXIf"...)
	chunk = append(chunk, exif...)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	const afterHeader = 33
	if got := quartersOf(t, slices.Insert(file.Bytes(), afterHeader, chunk...)); got != "RGBK" {
		t.Errorf("got %s", got)
	}
}

func TestAPhotoWithDamagedMetadataIsTakenAsItIs(t *testing.T) {
	t.Parallel()
	exif := exifOf(binary.BigEndian, 6)
	const beforeTheValue = 24
	for length := range beforeTheValue {
		if got := quartersOf(t, photo(t, "RGBK", exif[:length])); got != "RGBK" {
			t.Errorf("%d bytes of metadata gave %s", length, got)
		}
	}
}
