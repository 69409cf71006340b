package upload

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/deferlink/deferlink/internal/tempdir"
)

// maxInMemory is how much of a spool stays in memory, so that a small file needs no disk.
const maxInMemory = 64 << 10

var errTemporaryFile = errors.New("cannot write a temporary file; set TMPDIR to a folder that has room")

// spool keeps what is written to it: the start in memory, and the rest in a temporary file. Its zero value is empty.
type spool struct {
	size  int64
	start []byte
	rest  *os.File
	// failed is set once a write to the file has failed.
	failed bool
}

func (s *spool) Write(data []byte) (int, error) {
	if s.size+int64(len(data)) <= maxInMemory {
		s.start = append(s.start, data...)
	} else if err := s.writeToFile(data); err != nil {
		s.failed = true
		return 0, fmt.Errorf("%w: %w", errTemporaryFile, err)
	}
	s.size += int64(len(data))
	return len(data), nil
}

func (s *spool) writeToFile(data []byte) error {
	if s.rest == nil {
		file, err := os.CreateTemp(tempdir.Path(), "deferlink-upload-")
		if err != nil {
			return err
		}
		s.rest = file
		// A list of phone numbers must not outlast a server that is killed. Windows refuses this, and close tries again.
		_ = os.Remove(file.Name())
	}
	_, err := s.rest.Write(data)
	return err
}

// reader reads all that has been written.
func (s *spool) reader() io.Reader {
	start := bytes.NewReader(s.start)
	if s.rest == nil {
		return start
	}
	return io.MultiReader(start, io.NewSectionReader(s.rest, 0, s.size-start.Size()))
}

func (s *spool) close() {
	if s.rest != nil {
		_ = s.rest.Close()
		_ = os.Remove(s.rest.Name())
	}
}
