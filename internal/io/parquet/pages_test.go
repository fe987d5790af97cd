package parquet

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"math/big"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"drss/internal/io/block"
	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

type page struct {
	header format.PageHeader
	body   []byte
}

func set[T any](value T) thrift.Null[T] { return thrift.Null[T]{V: value, Valid: true} }

func pageV1(rows int32, values, levels format.Encoding, body ...byte) page {
	header := format.DataPageHeader{NumValues: rows, Encoding: values, DefinitionLevelEncoding: levels}
	return page{format.PageHeader{Type: format.DataPage, DataPageHeader: set(header)}, body}
}

// nullPage has levels and not one byte more, whatever the codec.
func nullPage(rows int32, values format.Encoding) page {
	levels := append(binary.AppendUvarint(nil, uint64(rows)<<1), 0)
	header := format.DataPageHeaderV2{NumValues: rows, NumNulls: rows, NumRows: rows, Encoding: values, DefinitionLevelsByteLength: int32(len(levels))}
	return page{format.PageHeader{Type: format.DataPageV2, DataPageHeaderV2: set(header)}, levels}
}

// assemble makes a file of one optional int32 column, from pages that parquet-go would not write.
func assemble(t testing.TB, codec format.CompressionCodec, rows int64, pages ...page) []byte {
	t.Helper()
	file := []byte("PAR1")
	for _, p := range pages {
		p.header.CompressedPageSize = int32(len(p.body))
		if p.header.UncompressedPageSize == 0 {
			p.header.UncompressedPageSize = int32(len(p.body))
		}
		header, err := thrift.Marshal(new(thrift.CompactProtocol), &p.header)
		must(t, err)
		file = slices.Concat(file, header, p.body)
	}
	column := format.ColumnChunk{MetaData: format.ColumnMetaData{Type: format.Int32, Codec: codec, NumValues: rows, DataPageOffset: 4}}
	meta, err := thrift.Marshal(new(thrift.CompactProtocol), &format.FileMetaData{
		Schema:    []format.SchemaElement{{NumChildren: set[int32](1)}, {Name: "v", Type: set(format.Int32), RepetitionType: set(format.Optional)}},
		NumRows:   rows,
		RowGroups: []format.RowGroup{{}, {Columns: []format.ColumnChunk{column}, NumRows: rows}},
	})
	must(t, err)
	return append(binary.LittleEndian.AppendUint32(append(file, meta...), uint32(len(meta))), "PAR1"...)
}

func TestNullAndEmptyPages(t *testing.T) {
	data := assemble(t, format.Snappy, 4, nullPage(1, format.Plain), pageV1(0, format.Plain, format.RLE),
		nullPage(2, format.RLEDictionary), nullPage(1, format.DeltaBinaryPacked))
	blocktest.Expect(t, mustOpen(t, data), false, map[string]string{"v": "|||"})
}

var bitPackedPage = pageV1(3, format.Plain, format.BitPacked, 0b1010_0000, 7, 0, 0, 0, 9, 0, 0, 0)

func TestThreeKindsOfLZ4(t *testing.T) {
	pack := func(data []byte) []byte {
		packed, err := library.Lz4Raw.Encode(nil, data)
		must(t, err)
		return packed
	}
	var hadoop []byte
	for piece := range slices.Chunk(bitPackedPage.body, 5) {
		hadoop = binary.BigEndian.AppendUint32(hadoop, uint32(len(piece)))
		hadoop = append(binary.BigEndian.AppendUint32(hadoop, uint32(len(pack(piece)))), pack(piece)...)
	}
	var framed bytes.Buffer
	writer := lz4.NewWriter(&framed)
	_, err := writer.Write(bitPackedPage.body)
	must(t, errors.Join(err, writer.Close()))
	for _, body := range [][]byte{hadoop, pack(bitPackedPage.body), framed.Bytes()} {
		p := page{bitPackedPage.header, body}
		p.header.UncompressedPageSize = int32(len(bitPackedPage.body))
		blocktest.Expect(t, mustOpen(t, assemble(t, format.Lz4, 3, p)), false, map[string]string{"v": "7||9"})
	}
}

func TestImpossiblePages(t *testing.T) {
	for words, data := range map[string][]byte{
		"ends early":     assemble(t, format.Uncompressed, 1, pageV1(1, format.Plain, format.BitPacked, 0xff)),
		"out of range":   assemble(t, format.Uncompressed, 1, pageV1(1, format.RLEDictionary, format.BitPacked, 0xff, 1, 2, 0)),
		"more values":    assemble(t, format.Uncompressed, 2, bitPackedPage),
		"Snappy or zstd": assemble(t, format.LZO, 3, bitPackedPage),
	} {
		blocktest.Refused(t, mustOpen(t, data), nil, words)
	}
}

func TestMemoryDoesNotFollowThePage(t *testing.T) {
	const rows = 1 << 30
	part, enough := mustOpen(t, assemble(t, format.Uncompressed, rows, nullPage(rows, format.Plain))), errors.New("enough")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := part.Scan(context.Background(), []int{0}, func(table.Batch) error { return enough })
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, enough) || used > 4<<20 {
		t.Errorf("the first batch took %d bytes (%v)", used, err)
	}
}

func TestDecimalsAreCorrectlyRounded(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		data, scale := make([]byte, 1+random.IntN(16)), random.IntN(39)
		unscaled := new(big.Int)
		for i := range data {
			data[i] = byte(random.Uint32())
			digit := int64(data[i])
			if i == 0 {
				digit = int64(int8(data[i]))
			}
			unscaled.Add(unscaled.Lsh(unscaled, 8), big.NewInt(digit))
		}
		want, _ := new(big.Rat).SetFrac(unscaled, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)).Float64()
		var column block.Column
		must(t, addWideDecimal(&column, data, scale))
		if column.Values[0] != want {
			t.Fatalf("%v/10^%d is %v, not %v", unscaled, scale, want, column.Values[0])
		}
	}
}

// withoutChecksum rewrites a file's first page without its checksum, which would
// keep a fuzzer's changes from reaching the decoders.
func withoutChecksum(t testing.TB, data []byte) []byte {
	var header format.PageHeader
	length, err := unmarshal(data[4:], &header)
	must(t, err)
	header.CRC = 0
	shorter, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	must(t, err)
	return slices.Concat(data[:4], shorter, data[4+length:len(data)-footerLength(data)], make([]byte, length-len(shorter)), data[len(data)-footerLength(data):])
}

func footerLength(data []byte) int { return 8 + int(binary.LittleEndian.Uint32(data[len(data)-8:])) }

func FuzzOpen(f *testing.F) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, physical := range physicalTypes {
		for _, scheme := range physical.encodings {
			values := []any{physical.draw(random), nil, physical.draw(random), physical.draw(random)}
			f.Add(withoutChecksum(f, writeColumn(f, library.Optional(library.Encoded(physical.node, scheme)), values)))
		}
	}
	for _, codec := range codecs {
		f.Add(withoutChecksum(f, writeColumn(f, library.Decimal(2, 9, library.ByteArrayType), []any{"ab", "abcdefghijk"}, library.Compression(codec))))
	}
	f.Add(assemble(f, format.Uncompressed, 5, bitPackedPage, nullPage(2, format.Plain)))
	f.Fuzz(func(t *testing.T, data []byte) {
		part, err := openBytes(data, cell.Options{})
		blocktest.Survive(t, part, err)
	})
}
