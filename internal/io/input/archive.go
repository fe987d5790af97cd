package input

import (
	"context"
	"io"
	"path"
	"runtime"
	"slices"
	"strings"

	"drss/internal/base/parallel"
	"drss/internal/io/blob"
	"drss/internal/io/block"
)

// maxMembers is the most files that are read from one archive.
const maxMembers = 10_000

// expandArchives puts the files of each zip or tar archive in its place.
func expandArchives(ctx context.Context, entries []entry, spool *spool) ([]entry, error) {
	members := make([][]entry, len(entries))
	err := parallel.Each(ctx, runtime.GOMAXPROCS(0), len(entries), func(i int) (err error) {
		members[i], err = unzip(entries[i])
		if err == nil && members[i][0].source.archive == nil {
			members[i], err = untar(ctx, entries[i], spool)
		}
		return err
	})
	return slices.Concat(members...), err
}

// memberSteps splits a member's path, less any steps that would lead out of the archive.
func memberSteps(stored string) []string {
	name := strings.ReplaceAll(string(new(block.Decoder).Decode([]byte(stored))), `\`, "/")
	return strings.Split(strings.TrimPrefix(path.Clean("/"+name), "/"), "/")
}

func isInLake(steps []string) bool {
	return slices.Contains(steps, "_delta_log") || slices.Contains(steps, ".hoodie")
}

// member describes a file within the archive e, whose folders may add columns.
func (e entry) member(inner *source, steps []string) entry {
	partitions := append(slices.Clone(e.partitions), partitionsOf(steps[:len(steps)-1])...)
	return entry{path: inner.name, folder: e.source.name, partitions: partitions, source: inner}
}

func (s *source) memberName(path string) string { return s.name + "/" + strings.Map(printable, path) }

func printable(r rune) rune {
	if r < ' ' || r >= 0x7F && r < 0xA0 {
		return '?'
	}
	return r
}

// within opens a run of a file's bytes.
func within(open func() (blob.File, error), offset, size int64) func() (blob.File, error) {
	return func() (blob.File, error) {
		file, err := open()
		if err != nil {
			return nil, err
		}
		return section{io.NewSectionReader(file, offset, size), file}, nil
	}
}

type section struct {
	io.ReaderAt
	io.Closer
}
