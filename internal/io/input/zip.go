package input

import (
	"archive/zip"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"drss/internal/io/blob"
	"drss/internal/io/cell"
	"drss/internal/io/xlsx"
	"drss/internal/table"
)

var isZip = startsWith("PK\x03\x04", "PK\x05\x06")

// zipDocuments are known by a member's name. They are no archives of files.
var zipDocuments = []foreignFormat{
	{startsWith("xl/workbook.bin"), "a binary Excel .xlsb workbook", saveAgain},
	{matches(`^content\.xml$`), "an OpenDocument (.ods) file", saveAgain},
	{startsWith("word/document"), "a Word document", "copy the table into a spreadsheet, and save it as .xlsx or CSV"},
	{startsWith("Index/Document.iwa"), "a Numbers document", "export it from Numbers as .xlsx or CSV"},
}

func readZip(name string, file io.ReaderAt, size int64) (*zip.Reader, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written under a member's name
		return nil, fmt.Errorf("%s is a workbook or zip archive that is damaged or cut short; copy or download it "+
			"again", name)
	}
	return archive, nil
}

func isOfficePart(member *zip.File) bool {
	return strings.EqualFold(member.Name, "[Content_Types].xml") || strings.HasPrefix(member.Name, "xl/workbook")
}

func isDocumentPart(member *zip.File) bool {
	return isOfficePart(member) || refuse("", []byte(member.Name), zipDocuments) != nil
}

// openWorkbook opens a zip file that was not taken for an archive of files.
func openWorkbook(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	archive, err := readZip(name, file, size)
	if err != nil {
		return nil, err
	}
	for _, member := range archive.File {
		if err := refuse(name, []byte(member.Name), zipDocuments); err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(archive.File, isOfficePart) {
		return nil, fmt.Errorf("%s is a zip archive within another archive; unpack the outer one first", name)
	}
	return xlsx.Open(name, open, size, opts)
}

// unzip returns the files within an entry that is a zip archive, as those of a
// folder, and else the entry itself.
func unzip(e entry) ([]entry, error) {
	s := e.source
	file, err := s.open()
	if err != nil {
		return []entry{e}, nil //nolint:nilerr // opening it as a part reports this, in its turn
	}
	defer file.Close()
	head := make([]byte, 4)
	if _, err := file.ReadAt(head, 0); err != nil || !isZip(head) {
		return []entry{e}, nil //nolint:nilerr // as above
	}
	archive, err := readZip(s.name, file, s.size)
	if err != nil || slices.ContainsFunc(archive.File, isDocumentPart) {
		return []entry{e}, nil //nolint:nilerr // as above
	}
	slices.SortStableFunc(archive.File, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	var members []entry
	left := uint64(s.size)
	for _, member := range archive.File {
		steps := memberSteps(member.Name)
		switch {
		case isInLake(steps):
			return nil, lakeError(s.name, "a Delta Lake or Hudi")
		case !holdsData(member) || slices.ContainsFunc(steps, isBookkeeping):
			continue
		case len(members) == maxMembers:
			return nil, fmt.Errorf("%s holds more than the limit of %d files; unzip it, and name the folder",
				s.name, maxMembers)
		case member.CompressedSize64 > left: // members overlap, as in an archive made to fill the disk
			return nil, fmt.Errorf("%s is a damaged zip archive; copy or download it again", s.name)
		}
		left -= member.CompressedSize64
		inner, err := s.member(strings.Join(steps, "/"), member)
		if err != nil {
			return nil, err
		}
		members = append(members, e.member(inner, steps))
	}
	if len(members) == 0 {
		return nil, fmt.Errorf("the zip archive %s holds no data files; export the table again", s.name)
	}
	return members, nil
}

// holdsData is true of a file, and of what zip read from a pipe, which keeps the pipe's mode.
func holdsData(member *zip.File) bool {
	return member.Mode()&(fs.ModeDir|fs.ModeSymlink) == 0 && (member.Mode().IsRegular() || member.UncompressedSize64 > 0)
}

// member returns a source that reads a member in place.
func (s *source) member(name string, member *zip.File) (*source, error) {
	const encrypted = 1
	name = s.memberName(name)
	offset, err := member.DataOffset()
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s is damaged (%w); copy or download the archive again", name, err)
	case member.Flags&encrypted != 0:
		return nil, fmt.Errorf("%s has a password; unzip the archive first", name)
	case member.Method != zip.Store && member.Method != zip.Deflate:
		return nil, fmt.Errorf("%s is packed with zip's method %d, and only Deflate can be read; unzip the archive "+
			"first",
			name, member.Method)
	}
	size := int64(member.CompressedSize64)
	open := within(s.open, offset, size)
	layer := wrapper{name: "zip", strip: func(r io.Reader) (io.ReadCloser, error) { return inflate(r, member), nil }}
	return &source{name: name, size: size, stamp: s.stamp, open: open, archive: s, layers: []wrapper{layer}}, nil
}

// inflate unpacks a member's stored bytes, and checks them at their end.
func inflate(stored io.Reader, member *zip.File) io.ReadCloser {
	out := &stream{}
	if member.Method == zip.Deflate {
		inflated := flate.NewReader(stored)
		stored, out.closers = inflated, []io.Closer{inflated}
	}
	var checksum uint32
	out.Reader = readerFunc(func(p []byte) (int, error) {
		n, err := stored.Read(p)
		checksum = crc32.Update(checksum, crc32.IEEETable, p[:n])
		if errors.Is(err, io.EOF) && checksum != member.CRC32 {
			err = zip.ErrChecksum
		}
		return n, err
	})
	return out
}
