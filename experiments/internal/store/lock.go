package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
)

// ErrBusy means that another sweep has the folder.
var ErrBusy = errors.New("another sweep is running there; wait for it, or choose another --out")

// Lock makes the folder and keeps other sweeps out of it, until the file is closed or this process
// ends in any way.
func (s Store) Lock() (*os.File, error) {
	if err := os.MkdirAll(filepath.Join(string(s), "runs"), 0o777); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(string(s), "runs", "lock"), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	// Some cluster file systems have no locks. The files stay whole there too; work may just be done twice.
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, errors.Join(fmt.Errorf("%s: %w", s, ErrBusy), file.Close())
	}
	return file, nil
}
