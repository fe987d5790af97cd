package arrow

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"drss/internal/io/block"
)

const (
	fileMagic = "ARROW1"
	// continuation comes before the length of each message.
	continuation = 0xFFFFFFFF
	// The versions of the metadata that Arrow 0.8 and 1.0 brought.
	version4, version5 = 3, 4
)

// The kinds of message.
const (
	schemaMessage     = 1
	dictionaryMessage = 2
	recordMessage     = 3
)

var errShort = errors.New("it ends early")

// A stretch is a run of the file's bytes.
type stretch struct{ start, length int64 }

func (s stretch) end() int64 { return s.start + s.length }

func (s stretch) isWithin(size int64) bool {
	return s.start >= 0 && s.length >= 0 && s.length <= size-s.start
}

// A message is metadata, and a body that has not been read.
type message struct {
	metadata      *flatBuffer
	version, kind int64
	header        flatTable
	body          stretch
}

// A messageReader goes through the messages of a stream, or those that a file's footer lists.
type messageReader struct {
	file io.ReaderAt
	size int64

	schema *message
	// listed holds where the messages of a file start that are yet to be read, its dictionaries first.
	listed []int64
	isFile bool
	// at is where the next message of a stream starts. lacksEnd says that the stream stopped without its end mark.
	at       int64
	lacksEnd bool
}

// openMessages reads as far as the schema.
func openMessages(file io.ReaderAt, size int64) (*messageReader, error) {
	r := &messageReader{file: file, size: size}
	magic, err := r.read(stretch{0, int64(len(fileMagic))})
	if err != nil {
		return nil, err
	}
	if string(magic) == fileMagic {
		return r, r.readFooter()
	}
	r.schema, err = r.next()
	if err == nil && (r.schema == nil || r.schema.kind != schemaMessage) {
		err = errors.New("it does not begin with a schema")
	}
	return r, err
}

func (r *messageReader) read(s stretch) ([]byte, error) {
	switch {
	case !s.isWithin(r.size):
		return nil, errShort
	case s.length > maxMetadataBytes:
		return nil, block.Refusal(fmt.Sprintf("its metadata are over the limit of %d MiB; "+
			"export only the columns you need", maxMetadataBytes>>20))
	}
	data := make([]byte, s.length)
	_, err := io.ReadFull(io.NewSectionReader(r.file, s.start, s.length), data)
	return data, err
}

// readFooter reads what ends a file: the footer, its length, and the magic number again.
func (r *messageReader) readFooter() error {
	const (
		versionSlot, schemaSlot, dictionariesSlot, recordsSlot = 0, 1, 2, 3
		tailBytes                                              = int64(4 + len(fileMagic))
	)
	tail, err := r.read(stretch{r.size - tailBytes, tailBytes})
	if err != nil || !bytes.HasSuffix(tail, []byte(fileMagic)) {
		return errShort
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	data, err := r.read(stretch{r.size - tailBytes - length, length})
	if err != nil {
		return err
	}
	metadata := &flatBuffer{data: data}
	footer := metadata.root()
	r.isFile = true
	r.schema = &message{metadata: metadata, version: footer.integer(versionSlot, 2, 0), header: footer.table(schemaSlot)}
	for _, slot := range []int64{dictionariesSlot, recordsSlot} {
		// Each block is an offset and two lengths.
		blocks, last := footer.longs(slot, 3), int64(0)
		for i := 0; i < len(blocks); i += 3 {
			if blocks[i] <= last {
				return errors.New("its footer lists batches out of order")
			}
			last = blocks[i]
			r.listed = append(r.listed, last)
		}
	}
	return metadata.err
}

// next returns nil after the last message.
func (r *messageReader) next() (*message, error) {
	if r.isFile {
		return r.nextListed()
	}
	if r.at == r.size {
		r.lacksEnd = true
		return nil, nil
	}
	m, end, err := r.messageAt(r.at)
	if err != nil {
		return nil, err
	}
	if m == nil && end < r.size {
		return nil, block.Refusal("more data follow the end of the Arrow stream; give each stream a file of its own")
	}
	r.at = end
	return m, nil
}

func (r *messageReader) nextListed() (*message, error) {
	if len(r.listed) == 0 {
		return nil, nil
	}
	m, _, err := r.messageAt(r.listed[0])
	r.listed = r.listed[1:]
	if err == nil && m == nil {
		err = errors.New("its footer lists a batch that is not there")
	}
	return m, err
}

// messageAt returns no message for the mark that ends a stream.
func (r *messageReader) messageAt(at int64) (m *message, end int64, err error) {
	const versionSlot, kindSlot, headerSlot, bodyLengthSlot = 0, 1, 2, 3
	length, err := r.wordAt(at)
	if err == nil && length == continuation { // which writers before Arrow 0.15 left out
		at += 4
		length, err = r.wordAt(at)
	}
	if err != nil || length == 0 {
		return nil, at + 4, err
	}
	data, err := r.read(stretch{at + 4, length})
	if err != nil {
		return nil, 0, err
	}
	metadata := &flatBuffer{data: data}
	root := metadata.root()
	m = &message{
		metadata: metadata, version: root.integer(versionSlot, 2, 0), kind: root.integer(kindSlot, 1, 0),
		header: root.table(headerSlot), body: stretch{at + 4 + length, root.integer(bodyLengthSlot, 8, 0)},
	}
	if !m.body.isWithin(r.size) {
		return nil, 0, errShort
	}
	return m, m.body.end(), metadata.err
}

func (r *messageReader) wordAt(at int64) (int64, error) {
	word, err := r.read(stretch{at, 4})
	if err != nil {
		return 0, err
	}
	return int64(binary.LittleEndian.Uint32(word)), nil
}
