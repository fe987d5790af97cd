package input

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"drss/internal/io/arrow"
	"drss/internal/io/blob"
	"drss/internal/io/cell"
	"drss/internal/io/delimited"
	"drss/internal/io/jsonl"
	"drss/internal/io/parquet"
	"drss/internal/io/sas7bdat"
	"drss/internal/io/spss"
	"drss/internal/io/stata"
	"drss/internal/io/xport"
	"drss/internal/table"
)

// headBytes is how much of a file decides its format.
const headBytes = 4096

// A binaryFormat is known by its first bytes, and read in any order.
type binaryFormat struct {
	is   func(head []byte) bool
	open func(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error)
}

// A textFormat is known by its first text, and read from start to end as UTF-8.
type textFormat struct {
	is   func(head []byte) bool
	open func(text blob.Text, opts cell.Options) (table.Part, error)
}

var binaryFormats = []binaryFormat{
	{isParquet, parquet.Open},
	{startsWith("ARROW1\x00", "\xff\xff\xff\xff"), arrow.Open},
	{isStata, stata.Open},
	{startsWith("$FL2", "$FL3"), spss.Open},
	{startsWith("HEADER RECORD*******LIB"), xport.Open},
	{hasAt(12, "\xc2\xea\x81\x60\xb3\x14\x11\xcf"), sas7bdat.Open},
	{isZip, openWorkbook},
}

var textFormats = []textFormat{
	{jsonl.Is, jsonl.Open},
	{isText, openDelimited},
}

func openDelimited(text blob.Text, opts cell.Options) (table.Part, error) {
	return delimited.Open(text.Name, text.Open, text.Size, opts)
}

// A foreignFormat is one that cannot be read, but can be named.
type foreignFormat struct {
	is           func(head []byte) bool
	what, remedy string
}

const (
	saveAgain  = "open it in a spreadsheet program and save it as .xlsx or CSV"
	exportText = "export the table as CSV or Parquet"
)

var foreignBinaries = []foreignFormat{
	{hasAt(12, "\xc2\xea\x81\x63\xb3\x14\x11\xcf"), "a SAS catalog of formats, not a table",
		"name the data set, which ends in .sas7bdat"},
	{startsWith("**COMPRESSED** **COMPRESSED**"), "a SAS CPORT file",
		"load it with PROC CIMPORT, and convert it with PROC EXPORT"},
	{hasAt(8, "ENCRYPTEDSAV"), "an SPSS file with a password", "save it from SPSS with no password"},
	{matches(`^.{40}ASCII SPSS PORT FILE`), "an SPSS portable file",
		`convert it in R with write.csv(haven::read_por(FILE), "data.csv")`},
	{startsWith("\xd0\xcf\x11\xe0"), "an old Excel .xls workbook, or an Office file with a password", saveAgain + ", with no password"},
	{startsWith("\x09\x00\x04\x00", "\x09\x02\x06\x00", "\x09\x04\x06\x00", "\x09\x08\x08\x00", "\x09\x08\x10\x00"),
		"an old Excel .xls sheet", saveAgain},
	{isRData, "R data (.rds or .RData)", `load it in R with readRDS or load, and use write.csv(x, "data.csv")`},
	{startsWith("%PDF-"), "a PDF document", "get the table itself as CSV or .xlsx"},
	{startsWith("FEA1\x00"), "a Feather file of version 1", `convert it with pandas.read_feather(FILE).to_feather("data.feather")`},
	{isDuckDB, "a DuckDB database", `export a table with duckdb FILE -c "copy TABLE to 'data.parquet'"`},
	{startsWith("SQLite format 3\x00"), "a SQLite database", `export a table with sqlite3 -header -csv FILE "select * from TABLE"`},
	{startsWith("7z\xbc\xaf"), "a 7z archive", "unpack it with 7z x"},
	{startsWith("Rar!\x1a"), "a RAR archive", "unpack it with unrar x"},
	{startsWith("\x04\x22\x4d\x18"), "compressed with LZ4", "unpack it with unlz4"},
	{startsWith("\x5d\x00\x00"), "compressed with LZMA", "unpack it with unlzma"},
	{startsWith("\x1f\x9d"), "packed by compress (.Z)", "unpack it with gunzip"},
	{isTar, "a tar archive within another archive", "unpack the outer one first"},
	{startsWith("\x89HDF", "MATLAB 5.0 MAT-file", "MATLAB 7.3 MAT-file"), "an HDF5 or MATLAB file", exportText},
	{startsWith("Obj\x01"), "an Avro file", exportText},
	{isORC, "an ORC file", `convert it with pandas.read_orc(FILE).to_parquet("data.parquet")`},
	{startsWith("\x80\x04\x95", "\x80\x05\x95", "\x93NUMPY"), "a Python pickle or NumPy array", "load it in pandas and use to_csv or to_parquet"},
}

var foreignTexts = []foreignFormat{
	{isWebPage, "a web page (HTML), not a table",
		"download the raw file rather than the page; or, if it is an export named .xls, " + saveAgain},
	{matches(`^\s*<\?xml`), "an XML document", exportText + "; or, if it is a workbook, " + saveAgain},
	{startsWith("version https://git-lfs"), "a Git LFS pointer, not the data", "fetch the data with git lfs pull"},
}

var (
	opensWithTag = matches(`^\s*(?is:(<\?xml.*?\?>|<!--.*?-->)\s*)*<(?i:!doctype html|html|head|body|table|meta|script|div)[\s>]`)
	// tagAsName is a lone tag before a separator, or above a number.
	tagAsName = matches(`^<\w+>([,;|]|\r?\n-?[\d.]+\r?\n)`)
)

// isWebPage tells markup from a table whose first column is named like a tag.
func isWebPage(head []byte) bool {
	return opensWithTag(head) && !tagAsName(head) && !slices.ContainsFunc([]rune(",;|\t"), func(separator rune) bool {
		reader := csv.NewReader(bytes.NewReader(head))
		reader.Comma, reader.LazyQuotes = separator, true
		header, _ := reader.Read()
		row, err := reader.Read() // fails unless it is as long as the header
		return err == nil && len(header) > 1 && header[0] != "" && !strings.HasPrefix(strings.TrimSpace(strings.Join(row, "")), "<")
	})
}

var errEmpty = errors.New("is empty: it has no header and no rows")

func refuse(name string, head []byte, formats []foreignFormat) error {
	if i := slices.IndexFunc(formats, func(f foreignFormat) bool { return f.is(head) }); i >= 0 {
		return formats[i].refusal(name)
	}
	return nil
}

func (f foreignFormat) refusal(name string) error {
	return fmt.Errorf("%s is %s; %s", name, f.what, f.remedy)
}

// isParquet tells the magic number from a column named PAR1 by what follows it.
func isParquet(head []byte) bool {
	return startsWith("PAR1", "PARE")(head) && !isText(head[:min(len(head), 64)])
}

// isORC tells the magic number from a column named ORC by what follows it: a packed block's length, or raw bytes.
func isORC(head []byte) bool {
	return startsWith("ORC")(head) && (bytes.IndexByte(head[:min(len(head), 6)], 0) >= 0 || !isText(head[:min(len(head), 64)]) || !isText(head))
}

// isDuckDB knows the magic number between a checksum and a small version of eight bytes.
func isDuckDB(head []byte) bool {
	return hasAt(8, "DUCK")(head) && hasAt(15, "\x00\x00\x00\x00\x00")(head)
}

// isRData knows a workspace, and one object in R's binary or text form. The latter begins with three versions.
func isRData(head []byte) bool {
	return startsWith("RDX2\n", "RDX3\n", "RDB2\nB\n", "RDB3\nB\n", "RDA2\nA\n", "RDA3\nA\n",
		"X\n\x00\x00\x00", "B\n\x02\x00\x00", "B\n\x03\x00\x00")(head) || isRText(head)
}

var isRText = matches(`^A\r?\n(2\r?\n\d{6}\r?\n131840|3\r?\n\d{6}\r?\n197888)\r?\n`)

// isStata knows the tagged formats, and the older ones by their first bytes:
// release, byte order and file type.
func isStata(head []byte) bool {
	return startsWith("<stata_dta>")(head) || len(head) > 4 && head[0] >= 102 && head[0] <= 115 && head[1] <= 2 && head[2] == 1
}

// isText allows a few control characters, and the NULs that pad some exports.
func isText(head []byte) bool {
	controls := 0
	for _, c := range head {
		if c > 0 && c < '\t' && c != 1 || c > '\r' && c < 0x1A {
			controls++
		}
	}
	return 50*controls <= len(head) && head[0] != 0
}

func startsWith(magics ...string) func([]byte) bool { return hasAt(0, magics...) }

func hasAt(offset int, magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(magics, func(magic string) bool {
			return bytes.HasPrefix(head[min(offset, len(head)):], []byte(magic))
		})
	}
}

func matches(pattern string) func([]byte) bool { return regexp.MustCompile(pattern).Match }
