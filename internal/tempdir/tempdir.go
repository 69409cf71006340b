// Package tempdir finds a folder for temporary files.
package tempdir

import (
	"os"
	"sync"
)

// Path returns the system's temporary folder, or the working folder if only that can be written to. A container
// with a read-only root has no usable /tmp, but the image and the systemd unit both work in a folder of their own.
var Path = sync.OnceValue(func() string {
	if !isWritable(os.TempDir()) && isWritable(".") {
		return "."
	}
	return os.TempDir()
})

func isWritable(folder string) bool {
	probe, err := os.CreateTemp(folder, "deferlink-")
	if err != nil {
		return false
	}
	_ = probe.Close()
	_ = os.Remove(probe.Name())
	return true
}
