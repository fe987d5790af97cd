package input

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// tarBlock is the unit of a tar archive, which ends with blocks of zeros.
const tarBlock = 512

var isTar = hasAt(257, "ustar\x00", "ustar  \x00")

// untar returns the files within an entry that is a tar archive, as those of a folder, and
// else the entry itself. A compressed archive is unpacked once, into the spool.
func untar(ctx context.Context, e entry, spool *spool) ([]entry, error) {
	s := e.source
	layers, head, err := s.peel(ctx)
	if err != nil || !isTar(head) {
		return []entry{e}, nil //nolint:nilerr // opening it as a part reports this, in its turn
	}
	open, size, err := s.randomAccess(ctx, layers, spool)
	if err != nil {
		return nil, err
	}
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	files, err := listTar(ctx, s.name, io.NewSectionReader(file, 0, size))
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("the tar archive %s holds no data files; export the table again", s.name)
	}
	var members []entry
	for _, name := range slices.Sorted(maps.Keys(files)) {
		member := files[name]
		inner := &source{
			name: s.memberName(name), size: member.size, stamp: s.stamp, archive: s,
			open: within(open, member.offset, member.size),
		}
		members = append(members, e.member(inner, strings.Split(name, "/")))
	}
	return members, nil
}

// A tarFile is where a member's bytes lie.
type tarFile struct{ offset, size int64 }

// listTar finds the members that may be data, by their paths.
func listTar(ctx context.Context, name string, stored *io.SectionReader) (map[string]tarFile, error) {
	files, archive := map[string]tarFile{}, tar.NewReader(stored)
	var lastEnd int64 // of any member
	for {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return files, checkTarEnd(name, stored, lastEnd)
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) { // nothing is written under a member's name
			return nil, damagedTar(name)
		}
		offset, _ := stored.Seek(0, io.SeekCurrent) // the reader stops where a member's bytes begin
		lastEnd = offset
		if header.Typeflag == tar.TypeReg && !isSparse(header) {
			lastEnd += header.Size
		}
		steps := memberSteps(header.Name)
		path := strings.Join(steps, "/")
		_, isRepeated := files[path]
		switch {
		case isInLake(steps):
			return nil, lakeError(name, "a Delta Lake or Hudi")
		case slices.ContainsFunc(steps, isBookkeeping):
		case header.Typeflag == tar.TypeLink || header.Typeflag == tar.TypeSymlink || isSparse(header):
			if !documentation.MatchString(steps[len(steps)-1]) {
				return nil, unpackTar(name, "holds %q as a link or a sparse file", path)
			}
		case header.Typeflag != tar.TypeReg && header.Typeflag != tar.TypeCont:
		case isRepeated:
			return nil, unpackTar(name, "holds two versions of %q", path)
		case len(files) == maxMembers:
			return nil, unpackTar(name, "holds more than the limit of %d files", maxMembers)
		default:
			files[path] = tarFile{offset, header.Size}
		}
	}
}

func isSparse(header *tar.Header) bool {
	for key := range header.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return true
		}
	}
	return header.Typeflag == tar.TypeGNUSparse
}

// checkTarEnd notices a cut between two members, and a second archive after the first. The tar package notices neither.
func checkTarEnd(name string, stored *io.SectionReader, lastEnd int64) error {
	end, _ := stored.Seek(0, io.SeekCurrent) // after the blocks of zeros, if there are any
	if end-lastEnd < tarBlock {
		return damagedTar(name)
	}
	block := make([]byte, 20*tarBlock)
	for {
		n, err := stored.Read(block)
		switch {
		case !isZeros(block[:n]):
			return fmt.Errorf("%s goes on after the end of its tar archive; unpack it with tar -xif, and name the folder", name)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return pathError(name, err)
		}
	}
}

func isZeros(data []byte) bool { return len(bytes.TrimLeft(data, "\x00")) == 0 }

func damagedTar(name string) error {
	return fmt.Errorf("%s is a tar archive that is damaged or cut short; copy or download it again", name)
}

func unpackTar(name, problem string, args ...any) error {
	return fmt.Errorf("%s %s; unpack it with tar -xf, and name the folder", name, fmt.Sprintf(problem, args...))
}
