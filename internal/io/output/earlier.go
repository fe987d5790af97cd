package output

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
)

// Earlier returns the path of the file that Commit would replace, or "" if there is none with any content.
func (f *File) Earlier() string {
	if f.draft == nil {
		return ""
	}
	if info := regularFile(f.draft.target); info == nil || info.Size() == 0 {
		return ""
	}
	return f.draft.target
}

// Written reads what has been written so far. It needs a file for which Earlier gives a path.
func (f *File) Written() io.Reader { return io.NewSectionReader(f.draft, 0, math.MaxInt64) }

// Seal attaches a checksum to the complete file, for IsUntouched. It does nothing where the file
// system has no extended attributes.
func (f *File) Seal() {
	if f.draft == nil {
		return
	}
	if sum, err := checksum(f.Written()); err == nil {
		writeSeal(f.draft.File, sum)
	}
}

// IsUntouched reports whether a file is known to be just as it was sealed.
func IsUntouched(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	sealed := readSeal(file)
	if sealed == nil {
		return false
	}
	sum, err := checksum(file)
	return err == nil && bytes.Equal(sum, sealed)
}

func checksum(r io.Reader) ([]byte, error) {
	hash := sha256.New()
	_, err := io.Copy(hash, r)
	return hash.Sum(nil), err
}

// BackUp gives a file a second name that ends in .bak, or else .bak2, .bak3 and so on. It replaces no file.
func BackUp(path string) (backup string, err error) {
	backup = path + ".bak"
	for n := 2; ; n++ {
		err = os.Link(path, backup)
		if err != nil && !errors.Is(err, fs.ErrExist) {
			err = copyToNew(path, backup)
		}
		if !errors.Is(err, fs.ErrExist) {
			return backup, err
		}
		backup = fmt.Sprint(path, ".bak", n)
	}
}

// copyToNew serves file systems without hard links.
func copyToNew(path, to string) error {
	source, err := os.Open(path)
	if err != nil {
		return err
	}
	defer source.Close()
	info, err := source.Stat()
	if err != nil {
		return err
	}
	dst, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm())
	if err != nil {
		return err
	}
	_, err = io.Copy(dst, source)
	if err = errors.Join(err, dst.Sync(), dst.Close()); err != nil {
		os.Remove(to)
	}
	return err
}
