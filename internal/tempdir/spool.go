package tempdir

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// MaxInMemory is how much of a spool stays in memory, so that a small file needs no disk.
const MaxInMemory = 64 << 10

// ErrNoRoom is in the error of a write to a spool that failed.
var ErrNoRoom = errors.New("cannot write a temporary file; set TMPDIR to a folder that has room")

// Spool keeps what is written to it: the start in memory, and the rest in a temporary file. Its zero value is empty.
type Spool struct {
	size   int64
	start  []byte
	rest   *os.File
	failed bool
}

func (s *Spool) Write(data []byte) (int, error) {
	if s.size+int64(len(data)) <= MaxInMemory {
		s.start = append(s.start, data...)
	} else if err := s.writeToFile(data); err != nil {
		s.failed = true
		return 0, fmt.Errorf("%w: %w", ErrNoRoom, err)
	}
	s.size += int64(len(data))
	return len(data), nil
}

func (s *Spool) writeToFile(data []byte) error {
	if s.rest == nil {
		file, err := os.CreateTemp(Path(), "deferlink-spool-")
		if err != nil {
			return err
		}
		s.rest = file
		// A list of phone numbers must not outlast a server that is killed. Windows refuses this, and Close tries again.
		_ = os.Remove(file.Name())
	}
	_, err := s.rest.Write(data)
	return err
}

// Size is how many bytes have been written.
func (s *Spool) Size() int64 { return s.size }

// Failed reports whether a write has failed.
func (s *Spool) Failed() bool { return s.failed }

// Reader reads all that has been written.
func (s *Spool) Reader() io.Reader {
	start := bytes.NewReader(s.start)
	if s.rest == nil {
		return start
	}
	return io.MultiReader(start, io.NewSectionReader(s.rest, 0, s.size-start.Size()))
}

// Close removes the file.
func (s *Spool) Close() {
	if s.rest != nil {
		_ = s.rest.Close()
		_ = os.Remove(s.rest.Name())
	}
}
