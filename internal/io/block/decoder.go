package block

import (
	"bytes"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// A Decoder turns a file's text into UTF-8, and remembers if it had to guess.
// Several goroutines may use it.
type Decoder struct {
	// Encoding is that of --encoding or else the file's own, or nil.
	Encoding encoding.Encoding

	guessed atomic.Pointer[string]
}

// NewDecoder returns a decoder for the encoding that opts names, if any.
func NewDecoder(opts cell.Options) (*Decoder, error) {
	named, err := cell.NamedEncoding(opts.Encoding)
	return &Decoder{Encoding: named}, err
}

// Decode returns text if it is valid UTF-8, and else reads it in the encoding
// or, failing that, as Windows-1252. Replacing the stray bytes instead would
// merge different words.
func (d *Decoder) Decode(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	if d.Encoding != nil {
		decoded, err := d.Encoding.NewDecoder().Bytes(text)
		// A field of fixed width may end within a character.
		decoded = bytes.TrimRight(decoded, "\uFFFD")
		if err == nil && len(decoded) > 0 && !bytes.ContainsRune(decoded, utf8.RuneError) {
			return decoded
		}
	}
	decoded := make([]byte, 0, 2*len(text))
	for _, b := range text {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b)
		}
		decoded = utf8.AppendRune(decoded, r)
	}
	// The least example is kept, so that the warning does not depend on the workers.
	for example := string(decoded); ; {
		old := d.guessed.Load()
		isSettled := old != nil && *old <= example || d.guessed.CompareAndSwap(old, &example)
		if isSettled {
			return decoded
		}
	}
}

// Notes warns if any text so far was guessed.
func (d *Decoder) Notes(file string) []warning.Warning {
	example := d.guessed.Load()
	if example == nil {
		return nil
	}
	return []warning.Warning{warning.EncodingAssumed.New(
		"%s has text that is not UTF-8, and was read as windows-1252, which gives %s; "+
			"set %s to confirm that or to name another encoding", file, fault.Quote(*example), option.Encoding)}
}
