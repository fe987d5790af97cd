//go:build linux || darwin

package output

import (
	"crypto/sha256"
	"os"

	"golang.org/x/sys/unix"
)

const sealAttribute = "user.drss.sha256"

func writeSeal(file *os.File, sum []byte) { _ = unix.Fsetxattr(int(file.Fd()), sealAttribute, sum, 0) }

// readSeal returns nil for a file without one.
func readSeal(file *os.File) []byte {
	sum := make([]byte, sha256.Size)
	if n, err := unix.Fgetxattr(int(file.Fd()), sealAttribute, sum); err != nil || n != len(sum) {
		return nil
	}
	return sum
}
