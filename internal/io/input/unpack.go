package input

import (
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"
)

// Text is unpacked as it is read, and may be of any size. Other formats are
// unpacked into the spool, up to maxUnpackedBytes and, once past
// alwaysUnpackedBytes, up to maxRatio times their stored size.
const (
	maxUnpackedBytes    = 64 << 30
	alwaysUnpackedBytes = 256 << 20
	maxRatio            = 200
	maxLayers           = 3
	maxZstdWindow       = 512 << 20
	maxXzDictionary     = 512 << 20
)

// A wrapper is a compression that may surround any format.
type wrapper struct {
	name  string
	is    func(head []byte) bool
	strip func(io.Reader) (io.ReadCloser, error)
}

var wrappers = []wrapper{
	{"gzip", startsWith("\x1f\x8b"), func(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) }},
	{"zstd", isZstd, func(r io.Reader) (io.ReadCloser, error) {
		d, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return nil, err
		}
		return d.IOReadCloser(), nil
	}},
	{"bzip2", isBzip2, func(r io.Reader) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(r)), nil }},
	{"xz", startsWith("\xfd7zXZ\x00"), openXz},
}

// isBzip2 knows the start of a block, or the end of a stream that has none.
func isBzip2(head []byte) bool {
	return startsWith("BZh")(head) && hasAt(4, "1AY&SY", "\x17\x72\x45\x38\x50\x90")(head)
}

// isZstd also knows the skippable frame that pzstd begins with.
func isZstd(head []byte) bool {
	return bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")) || len(head) > 4 && head[0]&0xF0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18"
}

// A stream is a source's bytes with the wrappers stripped.
type stream struct {
	io.Reader
	closers []io.Closer
}

func (s *stream) Close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer.Close())
	}
	return err
}

// unpack opens the source through its wrappers, and adds the stored bytes that
// are read to consumed.
func (s *source) unpack(ctx context.Context, layers []wrapper, consumed *atomic.Int64) (*stream, error) {
	file, err := s.open()
	if err != nil {
		return nil, err
	}
	stored := io.NewSectionReader(file, 0, s.size)
	out := &stream{closers: []io.Closer{file}, Reader: readerFunc(func(p []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		n, err := stored.Read(p)
		consumed.Add(int64(n))
		return n, err
	})}
	for _, layer := range layers {
		inner, err := layer.strip(out.Reader)
		if err != nil {
			_ = out.Close()
			return nil, layer.damage(s.name, err)
		}
		out.closers = append(out.closers, inner)
		out.Reader = readerFunc(func(p []byte) (int, error) {
			n, err := inner.Read(p)
			if err != nil && err != io.EOF { //nolint:errorlint // only the bare EOF is a clean end
				err = layer.damage(s.name, err)
			}
			return n, err
		})
	}
	return out, nil
}

// damage describes err without wrapping it, so that no reader takes an
// archive's early end for the end of its text.
func (w wrapper) damage(name string, err error) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fmt.Errorf("%s is cut short: its %s data end too soon; copy or download it again", name, w.name)
	case errors.Is(err, zstd.ErrWindowSizeExceeded):
		return fmt.Errorf("%s needs a zstd window over the limit of %d MiB; unpack it with zstd -d --long=31", name, maxZstdWindow>>20)
	case errors.As(err, new(*lzma.ErrDictSize)):
		return fmt.Errorf("%s needs an xz dictionary over the limit of %d MiB; unpack it with unxz", name,
			maxXzDictionary>>20)
	}
	return fmt.Errorf("%s holds damaged %s data (%s); copy or download it again", name, w.name, err.Error())
}

// head returns the first bytes within the wrappers.
func (s *source) head(ctx context.Context, layers []wrapper) ([]byte, error) {
	r, err := s.unpack(ctx, layers, new(atomic.Int64))
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(io.LimitReader(r, headBytes))
}

// peel finds the source's wrappers, and the first bytes within them.
func (s *source) peel(ctx context.Context) (layers []wrapper, head []byte, err error) {
	for layers = slices.Clone(s.layers); len(layers) <= maxLayers; {
		head, err = s.head(ctx, layers)
		if err != nil {
			return nil, nil, err
		}
		i := slices.IndexFunc(wrappers, func(w wrapper) bool { return w.is(head) })
		if i < 0 {
			return layers, head, nil
		}
		layers = append(layers, wrappers[i])
	}
	return nil, nil, fmt.Errorf("%s is compressed more than %d times over; unpack it first", s.name, maxLayers)
}

// unpacked copies what is within the wrappers to the spool.
func (s *source) unpacked(ctx context.Context, layers []wrapper, to *spool, limit int64) (*io.SectionReader, error) {
	r, err := s.unpack(ctx, layers, new(atomic.Int64))
	if err != nil {
		return nil, err
	}
	defer r.Close()
	left := limit
	return to.hold(s.name, readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		left -= int64(n)
		if left < 0 {
			return 0, fmt.Errorf("%s unpacks to more than %d MiB, the limit for an archive of its size; unpack it first", s.name, limit>>20)
		}
		return n, err
	}))
}

func unpackLimit(stored int64) int64 {
	return max(alwaysUnpackedBytes, maxRatio*min(stored, maxUnpackedBytes/maxRatio))
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
