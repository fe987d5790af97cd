package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/ulikunitz/xz"
)

// openXz also checks that the data end with a stream's footer, since the
// library takes a cut between two blocks for a clean end.
func openXz(stored io.Reader) (io.ReadCloser, error) {
	var tail []byte // the last bytes before any padding
	watched := readerFunc(func(p []byte) (int, error) {
		n, err := stored.Read(p)
		data := bytes.TrimRight(p[:n], "\x00")
		tail = append(tail, data[max(0, len(data)-2):]...)
		tail = tail[max(0, len(tail)-2):]
		return n, err
	})
	unpacked, err := xz.ReaderConfig{DictCap: maxXzDictionary}.NewReader(bufio.NewReader(watched))
	return io.NopCloser(readerFunc(func(p []byte) (int, error) {
		n, err := unpacked.Read(p)
		if errors.Is(err, io.EOF) && string(tail) != "YZ" {
			err = io.ErrUnexpectedEOF
		}
		return n, err
	})), err
}
