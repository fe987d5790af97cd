package input

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"

	"drss/internal/io/blob"
)

// A source is stored bytes that can be read any number of times.
type source struct {
	name  string
	size  int64
	stamp string
	open  func() (blob.File, error)
	// info is the file's state when it was opened, and stat gives its state
	// now. Both are nil for a copy, which cannot change.
	info fs.FileInfo
	stat func() (fs.FileInfo, error)
	// A member of an archive lies within that source, and within these wrappers.
	archive *source
	layers  []wrapper
	// isOneOfSeveral says that the table has other files.
	isOneOfSeveral bool
}

func (f *Files) source(ctx context.Context, e entry, stdin io.Reader) (*source, error) {
	if e.info == nil {
		return f.stdinSource(ctx, stdin)
	}
	if !e.info.Mode().IsRegular() {
		return f.pipeSource(ctx, e.path, func() (io.ReadCloser, error) { return os.Open(e.path) })
	}
	f.Paths = append(f.Paths, e.path)
	s := fileSource(e.path, e.info, func() (fs.FileInfo, error) { return os.Stat(e.path) })
	s.open = func() (blob.File, error) {
		file, err := os.Open(e.path)
		if err != nil {
			return nil, pathError(e.path, err)
		}
		return file, nil
	}
	return s, nil
}

func fileSource(name string, info fs.FileInfo, stat func() (fs.FileInfo, error)) *source {
	stamp := fmt.Sprintf("%d bytes, changed at %d", info.Size(), info.ModTime().UnixNano())
	return &source{name: name, size: info.Size(), stamp: stamp, info: info, stat: stat}
}

// stdinSource reads a redirected file in place, and copies anything else.
func (f *Files) stdinSource(ctx context.Context, stdin io.Reader) (*source, error) {
	const name = "stdin"
	if stdin == nil {
		return nil, errors.New("there is no stdin to read; name a file")
	}
	if file, ok := stdin.(*os.File); ok {
		info, statErr := file.Stat()
		at, seekErr := file.Seek(0, io.SeekCurrent)
		if statErr == nil && seekErr == nil && at == 0 && info.Mode().IsRegular() {
			if named, err := os.Stat(file.Name()); err == nil && os.SameFile(info, named) {
				f.Paths = append(f.Paths, file.Name())
			}
			s := fileSource(name, info, file.Stat)
			s.open = shared(file)
			return s, nil
		}
	}
	return f.pipeSource(ctx, name, func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil })
}

// pipeSource copies a pipe. Opening or reading one can block for ever, so both
// happen on a goroutine that an interrupt leaves behind.
func (f *Files) pipeSource(ctx context.Context, name string, open func() (io.ReadCloser, error)) (*source, error) {
	out, in := io.Pipe()
	defer out.Close()
	defer context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })()
	go func() {
		pipe, err := open()
		if err == nil {
			defer pipe.Close()
			_, err = io.Copy(in, pipe)
		}
		if err != nil {
			err = pathError(name, err)
		}
		in.CloseWithError(err)
	}()
	checksum := crc32.NewIEEE()
	held, err := f.spool.hold(name, io.TeeReader(out, checksum))
	if err != nil {
		return nil, err
	}
	stamp := fmt.Sprintf("%d bytes, checksum %08x", held.Size(), checksum.Sum32())
	return &source{name: name, size: held.Size(), stamp: stamp, open: shared(held)}, nil
}

// unchanged fails if the file is not as it was when it was opened.
func (s *source) unchanged() error {
	if s.archive != nil {
		return s.archive.unchanged()
	}
	if s.stat == nil {
		return nil
	}
	now, err := s.stat()
	if err != nil || now.Size() != s.size || !now.ModTime().Equal(s.info.ModTime()) || !os.SameFile(now, s.info) {
		return fmt.Errorf("%s changed while it was being read; wait until nothing writes to it, or use a copy", s.name)
	}
	return nil
}

// shared opens bytes that someone else will close.
func shared(r io.ReaderAt) func() (blob.File, error) {
	return func() (blob.File, error) { return borrowed{r}, nil }
}

type borrowed struct{ io.ReaderAt }

func (borrowed) Close() error { return nil }
