// Package output writes files whole or not at all, and streams rows into them.
package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"sync"
)

// maxLinks ends the search through a loop of symbolic links.
const maxLinks = 40

// descriptor matches the names of files that the process already has open.
// Replacing what they point to would cut the shell's redirection loose.
var descriptor = regexp.MustCompile(`^(/dev/std(out|err)|/dev/fd/\d+|/proc/(self|\d+)/fd/\d+)$`)

// A File takes the place of its target only at Commit. Devices and pipes
// cannot be replaced, so they are written directly.
type File struct {
	name     string
	file     *os.File
	writer   io.Writer
	draft    *draft // nil if written directly
	borrowed bool   // stdout and stderr stay open

	mutex sync.Mutex
	done  bool
	err   error
}

// Create starts a file at path. An earlier file keeps its permissions, and a
// symbolic link keeps pointing to it. The caller should defer Abort.
func Create(path string) (*File, error) { return create(path, false) }

// CreatePrivate is Create for a file that only its owner may read.
func CreatePrivate(path string) (*File, error) { return create(path, true) }

func create(path string, private bool) (*File, error) {
	f := &File{name: path}
	target, err := resolve(path)
	switch {
	case err != nil:
	case target == "/dev/stdout":
		f.file, f.borrowed = os.Stdout, true
	case target == "/dev/stderr":
		f.file, f.borrowed = os.Stderr, true
	case isStream(target):
		f.file, err = os.OpenFile(target, os.O_WRONLY|os.O_APPEND, 0)
	default:
		f.draft, err = newDraft(target, private)
		if err == nil {
			f.file = f.draft.File
		}
	}
	if err != nil {
		return nil, f.explain(err)
	}
	f.writer = Tame(f.file)
	return f, nil
}

// resolve follows symbolic links, also to a file that does not exist yet.
func resolve(path string) (string, error) {
	for range maxLinks {
		if descriptor.MatchString(path) {
			return path, nil
		}
		folder, base := filepath.Split(path)
		folder, err := realFolder(folder)
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, base)
		if info, _ := os.Lstat(path); info == nil || info.Mode()&fs.ModeSymlink == 0 || descriptor.MatchString(path) {
			return path, nil
		}
		path, err = os.Readlink(path)
		if err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = folder + string(filepath.Separator) + path
		}
	}
	return "", errors.New("its symbolic links form a loop")
}

// realFolder avoids filepath.Abs, which drops "link/.." without following the link.
func realFolder(folder string) (string, error) {
	if !filepath.IsAbs(folder) {
		here, err := os.Getwd()
		if err != nil {
			return "", err
		}
		folder = here + string(filepath.Separator) + folder
	}
	return filepath.EvalSymlinks(folder)
}

func isStream(target string) bool {
	info, err := os.Stat(target)
	return descriptor.MatchString(target) || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// Write is not buffered. Once it has failed, Commit fails too.
func (f *File) Write(data []byte) (int, error) {
	n, err := f.writer.Write(data)
	if err != nil {
		err = f.explain(err)
		f.mutex.Lock()
		defer f.mutex.Unlock()
		f.err = err
	}
	return n, err
}

// Commit puts the file in place. If it fails, the earlier file is untouched.
func (f *File) Commit() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if !f.done && f.err == nil {
		if err := f.finish(); err != nil {
			f.err = f.explain(err)
		} else {
			f.done = true
		}
	}
	f.discard()
	return f.err
}

func (f *File) finish() error {
	if f.borrowed {
		return nil
	}
	if f.draft == nil {
		return f.file.Close()
	}
	return f.draft.commit()
}

// Abort discards what was written. It does nothing after Commit, and may be
// called from another goroutine.
func (f *File) Abort() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if !f.done && f.err == nil {
		f.err = f.explain(errors.New("the file was abandoned"))
	}
	f.discard()
}

func (f *File) discard() {
	if f.done || f.borrowed {
		return
	}
	f.done = true
	if f.draft == nil {
		f.file.Close()
	} else {
		f.draft.discard()
	}
}

// explain names the user's path in place of the temporary one.
func (f *File) explain(err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
