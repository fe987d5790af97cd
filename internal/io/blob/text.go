package blob

import "io"

// A Text is what a format that is read from start to end reads from.
type Text struct {
	Name string
	// Size is that of the stored file, which may be compressed.
	Size int64
	// Open gives the text as UTF-8, and Head is how that begins.
	Open func() (io.ReadCloser, error)
	Head []byte
	// Hold keeps a copy for as long as the input is open, for a text that must be read at several places at once.
	Hold func(io.Reader) (io.ReaderAt, error)
	// IsOneOfSeveral says that the table has other files.
	IsOneOfSeveral bool
}
