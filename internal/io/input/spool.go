package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// memoryBytes is how much of pipes and unpacked archives is held in memory.
const memoryBytes = 16 << 20

// A spool holds copies: in memory while they are small, and then end to end in
// one temporary file.
type spool struct {
	mutex  sync.Mutex
	memory int64 // what is left of the allowance
	file   *os.File
	size   int64
	// leftover is the file's name, where it could not be removed while open.
	leftover string
}

// hold copies r. Errors of r are passed on as they are.
func (s *spool) hold(name string, r io.Reader) (*io.SectionReader, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	head, err := io.ReadAll(io.LimitReader(r, s.memory+1))
	if err != nil {
		return nil, err
	}
	if size := int64(len(head)); size <= s.memory {
		s.memory -= size
		return io.NewSectionReader(bytes.NewReader(head), 0, size), nil
	}
	start := s.size
	_, err = io.Copy(spoolWriter{s, name}, io.MultiReader(bytes.NewReader(head), r))
	return io.NewSectionReader(s.file, start, s.size-start), err
}

type spoolWriter struct {
	spool *spool
	name  string
}

func (w spoolWriter) Write(data []byte) (int, error) {
	n, err := w.spool.append(data)
	if err != nil {
		err = fmt.Errorf("cannot copy %s to a temporary file: %w; make room in %s, or point TMPDIR at another folder",
			w.name, err, os.TempDir())
	}
	return n, err
}

func (s *spool) append(data []byte) (n int, err error) {
	if s.file == nil {
		s.file, err = os.CreateTemp("", "drss-*")
		if err != nil {
			return 0, err
		}
		// Without a name, the file goes however the process ends.
		if os.Remove(s.file.Name()) != nil {
			s.leftover = s.file.Name()
		}
	}
	n, err = s.file.Write(data)
	s.size += int64(n)
	return n, err
}

func (s *spool) close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if s.leftover != "" {
		err = errors.Join(err, os.Remove(s.leftover))
	}
	s.file, s.leftover = nil, ""
	return err
}
