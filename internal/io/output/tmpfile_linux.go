package output

import (
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// openTmpfile makes a file without a name in a folder; see O_TMPFILE in open(2). NFS has none.
func openTmpfile(folder string, mode fs.FileMode) (*os.File, error) {
	return os.OpenFile(folder, os.O_RDWR|unix.O_TMPFILE, mode)
}

// linkTmpfile names such a file.
func linkTmpfile(file *os.File, path string) error {
	own := fmt.Sprint("/proc/self/fd/", file.Fd())
	return unix.Linkat(unix.AT_FDCWD, own, unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}
