package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"drss/internal/io/block"
)

// MaxFooterBytes is the most metadata that a file may have.
const MaxFooterBytes = 512 << 20

const errEncrypted = block.Refusal("the Parquet data is encrypted; export it without encryption")

// footer is the part of parquet.thrift's FileMetaData that a full scan needs.
// The rest, mostly statistics, is many times larger.
type footer struct {
	Schema    []format.SchemaElement `thrift:"2,required"`
	Rows      int64                  `thrift:"3,required"`
	RowGroups []rowGroup             `thrift:"4,required"`

	checksum uint32
}

type rowGroup struct {
	Columns []chunk `thrift:"1,required"`
	Rows    int64   `thrift:"3,required"`
}

type chunk struct {
	Path   string                      `thrift:"1,optional"`
	Meta   chunkMeta                   `thrift:"3,optional"`
	Crypto format.ColumnCryptoMetaData `thrift:"8,optional"`
}

type chunkMeta struct {
	Type       format.Type             `thrift:"1,required"`
	Codec      format.CompressionCodec `thrift:"4,required"`
	Values     int64                   `thrift:"5,required"`
	Data       int64                   `thrift:"9,required"`
	Dictionary int64                   `thrift:"11,optional"`
}

func readFooter(file io.ReaderAt, size int64) (*footer, error) {
	var tail [8]byte
	if size < 12 {
		return nil, errors.New("it is too short")
	}
	if err := readAt(file, tail[:], size-8); err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch magic := string(tail[4:]); {
	case magic == "PARE":
		return nil, errEncrypted
	case magic != "PAR1" || length > size-12:
		return nil, errors.New("it has no footer")
	case length > MaxFooterBytes:
		return nil, block.Refusal(fmt.Sprintf("its metadata is over the limit of %d MiB; write it with larger row "+
			"groups", MaxFooterBytes>>20))
	}
	data := make([]byte, length)
	if err := readAt(file, data, size-8-length); err != nil {
		return nil, err
	}
	meta := &footer{checksum: crc32.ChecksumIEEE(data)}
	_, err := unmarshal(data, meta)
	return meta, err
}

func (f *footer) countRows() (rows int64, err error) {
	for _, group := range f.RowGroups {
		rows += group.Rows
		if group.Rows < 0 || rows < 0 {
			return 0, errors.New("a row count is negative")
		}
	}
	// Some writers leave the total at 0.
	if f.Rows != 0 && f.Rows != rows {
		return 0, fmt.Errorf("it claims %d rows, but its row groups have %d", f.Rows, rows)
	}
	return rows, nil
}

func readAt(file io.ReaderAt, dst []byte, offset int64) error {
	if n, err := file.ReadAt(dst, offset); n < len(dst) {
		return err
	}
	return nil
}

// unmarshal decodes a Thrift structure from the start of data, and returns its length.
func unmarshal(data []byte, into any) (int, error) {
	in := &boundedReader{thriftReader: new(thrift.CompactProtocol).NewReaderFromBytes(data), size: len(data)}
	err := guard(func() error { return thrift.NewDecoder(in).Decode(into) })
	if err != nil {
		err = errors.New("its metadata cannot be decoded")
	}
	return in.BytesRead(), err
}

// boundedReader keeps a damaged list length from claiming all memory.
type boundedReader struct {
	thriftReader
	size int
}

type thriftReader = thrift.Reader

func (r *boundedReader) ReadList() (thrift.List, error) {
	list, err := r.thriftReader.ReadList()
	if err == nil && int(list.Size) > r.size-r.BytesRead() {
		err = io.ErrUnexpectedEOF
	}
	return list, err
}

// Discard lets the library skip an unknown string, which it cannot do through a wrapper.
func (r *boundedReader) Discard(n int) (int, error) {
	if inner, ok := r.thriftReader.(interface{ Discard(int) (int, error) }); ok {
		return inner.Discard(n)
	}
	return 0, errors.ErrUnsupported
}
