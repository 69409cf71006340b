//go:build !(linux || darwin || freebsd || windows)

package sqlite

import "errors"

// freeBytes is not known on this system, so the server cannot warn of a full disk.
func freeBytes(string) (int64, error) { return 0, errors.ErrUnsupported }
