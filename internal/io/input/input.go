// Package input turns the paths of a command line into the parts of a table. It
// finds the files, unpacks and decodes them, and picks each one's reader by its
// content.
package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"golang.org/x/sync/errgroup"

	"drss/internal/io/cell"
	"drss/internal/table"
)

// Files are the opened inputs of a run.
type Files struct {
	Parts []table.Part
	// Paths names every real file that is read.
	Paths []string

	spool   spool
	keepers []*keeper
}

// Close frees the copies of pipes and archives. The parts cannot be read after it.
func (f *Files) Close() error {
	err := f.spool.close()
	for _, k := range f.keepers {
		err = errors.Join(err, k.copy.close())
	}
	return err
}

// Open opens files, folders and zip archives of part files, patterns, pipes and
// "-" for stdin, in the order given.
func Open(ctx context.Context, paths []string, stdin io.Reader, opts cell.Options) (*Files, error) {
	if _, err := opts.Mark(); err != nil {
		return nil, err
	}
	if _, err := cell.NamedEncoding(opts.Encoding); err != nil {
		return nil, err
	}
	entries, err := list(paths)
	if err != nil {
		return nil, err
	}
	f := &Files{spool: spool{memory: memoryBytes}}
	if err := f.openAll(ctx, entries, stdin, opts); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *Files) openAll(ctx context.Context, entries []entry, stdin io.Reader, opts cell.Options) error {
	// Pipes are drained one by one, since one writer may fill them in turn.
	var files []*candidate
	for _, e := range entries {
		var err error
		e.source, err = f.source(ctx, e, stdin)
		if err != nil {
			return err
		}
		members, err := unzip(e)
		if err != nil {
			return err
		}
		for _, member := range members {
			files = append(files, &candidate{entry: member})
		}
	}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	started := 0
	for ; started < len(files) && running.Err() == nil; started++ {
		c := files[started]
		group.Go(func() error {
			c.part, c.err = openPart(ctx, c.source, &f.spool, opts)
			if c.isDocumentation() || c.folder != "" && errors.Is(c.err, errEmpty) {
				return nil
			}
			return c.err
		})
	}
	_ = group.Wait() // the error to report is the first in order, not in time
	if err := ctx.Err(); err != nil {
		return err
	}
	kept, notes, err := belonging(files[:started])
	if err != nil {
		return err
	}
	if len(kept) == 0 {
		return fmt.Errorf("every file in %s is empty; export the table again", files[0].folder)
	}
	kept[0].part.notes = notes
	for _, c := range kept {
		f.Parts = append(f.Parts, c.part.withPartitions(c.partitions, opts))
		if c.part.keeper != nil {
			f.keepers = append(f.keepers, c.part.keeper)
		}
	}
	return nil
}

// Stamp identifies the state of a part's file when it was opened: its size and
// its time of change or, for a pipe, a checksum. It is "" for a part that does
// not come from Open.
func Stamp(p table.Part) string {
	if stamped, ok := p.(interface{ stamp() string }); ok {
		return stamped.stamp()
	}
	return ""
}
