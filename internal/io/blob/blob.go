// Package blob defines what a format that needs random access reads from, and
// reads the fields of its header.
package blob

import "io"

// A File is an open run of bytes: a file on disk, or a pipe or an archive that
// was copied to memory or to a temporary file. ReadAt may be called from
// several goroutines at once.
type File interface {
	io.ReaderAt
	io.Closer
}
