package sqlite

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// freeBytes is the room that this process may use on the disk of a file.
func freeBytes(path string) (int64, error) {
	folder, err := windows.UTF16PtrFromString(filepath.Dir(path))
	if err != nil {
		return 0, err
	}
	var free uint64
	if err := windows.GetDiskFreeSpaceEx(folder, &free, nil, nil); err != nil {
		return 0, err
	}
	return int64(free), nil
}
