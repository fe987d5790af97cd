package input

import (
	"errors"
	"io"
	"sync/atomic"
)

// Unpacking text costs more than reading it, so the first pass may keep a copy for the later ones.
// The copies of a run take at most maxKeptBytes, and small files get none.
const (
	maxKeptBytes  = 2 << 30
	minKeptStored = 1 << 20
	maxKeptFiles  = 200
)

// KeepUnpacked lets the next whole reading of each compressed text leave a private temporary copy.
// If there is no room for one, the text is unpacked again.
func (f *Files) KeepUnpacked() {
	room := new(atomic.Int64)
	room.Store(maxKeptBytes)
	for _, k := range f.keepers[:min(len(f.keepers), maxKeptFiles)] {
		k.room = room
	}
}

// A keeper holds the copy of one text. Its readings follow one another.
type keeper struct {
	stored int64         // the size of the compressed file
	room   *atomic.Int64 // nil if no copy is to be made
	copy   spool
	whole  bool
}

// reopen returns the copy, or nil. It adds the stored bytes that it stands for to consumed.
func (k *keeper) reopen(consumed *atomic.Int64) *stream {
	if k == nil || !k.whole {
		return nil
	}
	text, scale := io.NewSectionReader(k.copy.file, 0, k.copy.size), float64(k.stored)/float64(k.copy.size)
	return &stream{Reader: readerFunc(func(p []byte) (int, error) {
		n, err := text.Read(p)
		consumed.Add(int64(scale * float64(n)))
		return n, err
	})}
}

// tee copies what is read, if a copy is wanted. It tries once.
func (k *keeper) tee(text io.Reader) io.Reader {
	if k == nil || k.room == nil {
		return text
	}
	room, copying := k.room, true
	k.room = nil
	return readerFunc(func(p []byte) (int, error) {
		n, err := text.Read(p)
		if copying && !k.whole {
			copying = room.Add(-int64(n)) >= 0
			if copying {
				k.copy.mutex.Lock()
				_, failed := k.copy.append(p[:n])
				k.copy.mutex.Unlock()
				copying = failed == nil
			}
			if !copying {
				_ = k.copy.close() // nothing depends on it
			}
			k.whole = copying && errors.Is(err, io.EOF)
		}
		return n, err
	})
}
