// Package archive writes a ZIP file with a small file for each link of a batch.
//
// It does without archive/zip, whose writer keeps every header in memory until the end. For the largest
// batch that is over 40 MB for each download, and for as long as its client takes.
package archive

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"time"

	"github.com/deferlink/deferlink/internal/tempdir"
)

// These are from PKWARE's APPNOTE.TXT, section 4.
const (
	fileSignature      uint32 = 0x04034b50
	entrySignature     uint32 = 0x02014b50
	endSignature       uint32 = 0x06054b50
	end64Signature     uint32 = 0x06064b50
	locator64Signature uint32 = 0x07064b50

	plainVersion uint16 = 20
	zip64Version uint16 = 45
	// madeOnUnix keeps Info-ZIP's unzip from reading names in a DOS code page.
	madeOnUnix   uint16 = 3 << 8
	readableFile uint32 = 0o100644 << 16
	// utf8Names makes Windows show names rightly in any language. With it, the Unicode Path field should not be written.
	utf8Names      uint16 = 1 << 11
	timestampField uint16 = 0x5455
)

var errTooLarge = errors.New("the archive would be larger than 4 GB")

// fileHeader stands before each file, and again in the directory.
type fileHeader struct {
	Version, Flags, Method, Time, Date uint16
	CRC, StoredSize, Size              uint32
	NameLength, ExtraLength            uint16
}

// Writer sends each file as it is added, uncompressed. The directory waits in a temporary file.
type Writer struct {
	to       *bufio.Writer
	modified time.Time
	// offset is how many bytes have been written.
	offset    int64
	files     uint64
	directory tempdir.Spool
}

// NewWriter starts an archive whose files all have one modification time. Windows shows that as a time of its zone.
func NewWriter(to io.Writer, modified time.Time) *Writer {
	return &Writer{to: bufio.NewWriterSize(to, 32<<10), modified: modified}
}

// Add writes a file. Its name should come from Names.
func (w *Writer) Add(name string, content []byte) error {
	const hasModificationTime, timestampLength = uint8(1), uint16(5)
	at := w.modified
	extra := pack(timestampField, timestampLength, hasModificationTime, uint32(at.Unix()))
	header := fileHeader{
		Version: plainVersion, Flags: utf8Names,
		Time: uint16(at.Hour()<<11 | at.Minute()<<5 | at.Second()/2),
		Date: uint16((at.Year()-1980)<<9 | int(at.Month())<<5 | at.Day()),
		CRC:  crc32.ChecksumIEEE(content), StoredSize: uint32(len(content)), Size: uint32(len(content)),
		NameLength: uint16(len(name)), ExtraLength: uint16(len(extra)),
	}
	var noCommentDiskOrTextFlag [3]uint16
	entry := pack(entrySignature, madeOnUnix|plainVersion, header, noCommentDiskOrTextFlag, readableFile, uint32(w.offset), []byte(name), extra)
	if _, err := w.directory.Write(entry); err != nil {
		return err
	}
	written, err := w.to.Write(pack(fileSignature, header, []byte(name), extra, content))
	if err != nil {
		return err
	}
	w.offset += int64(written)
	w.files++
	if w.offset >= math.MaxUint32 {
		return errTooLarge
	}
	return nil
}

// Finish writes the directory. Without it, no program takes the archive for whole.
func (w *Writer) Finish() error {
	size, err := io.Copy(w.to, w.directory.Reader())
	if err != nil {
		return err
	}
	const firstDisk, disks, noComment = uint32(0), uint32(1), uint16(0)
	var end []byte
	if w.files >= math.MaxUint16 {
		const restOfRecord = uint64(44)
		end = pack(
			end64Signature, restOfRecord, zip64Version, zip64Version, firstDisk, firstDisk, w.files, w.files, size, w.offset,
			locator64Signature, firstDisk, w.offset+size, disks,
		)
	}
	files := uint16(min(w.files, math.MaxUint16))
	end = append(end, pack(endSignature, uint16(firstDisk), uint16(firstDisk), files, files, uint32(size), uint32(w.offset), noComment)...)
	if _, err := w.to.Write(end); err != nil {
		return err
	}
	return w.to.Flush()
}

// Close removes the temporary file. It does not finish the archive.
func (w *Writer) Close() { w.directory.Close() }

func pack(fields ...any) (record []byte) {
	for _, field := range fields {
		record, _ = binary.Append(record, binary.LittleEndian, field) // It fails only for a type of no fixed size.
	}
	return record
}
