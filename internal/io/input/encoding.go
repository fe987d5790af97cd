package input

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// byteOrderMarks puts UTF-32 first, as its mark begins with that of UTF-16.
var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
	{"\xef\xbb\xbf", unicode.UTF8},
}

// A charset is how a file's text becomes UTF-8.
type charset struct {
	encoding encoding.Encoding
	markSize int64
	// strict is set if --encoding says UTF-8, so that nothing is to be guessed.
	strict bool
}

// detectCharset trusts a byte-order mark, then --encoding, then the zero bytes
// that ASCII has in UTF-16, and else assumes UTF-8.
func detectCharset(head []byte, opts cell.Options) (charset, error) {
	named, err := cell.NamedEncoding(opts.Encoding)
	for _, bom := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(bom.mark)) {
			return charset{encoding: bom.encoding, markSize: int64(len(bom.mark)), strict: named == unicode.UTF8}, err
		}
	}
	if named != nil || err != nil {
		return charset{encoding: named, strict: named == unicode.UTF8}, err
	}
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case 4*zeros[1] > len(head) && 10*zeros[0] < zeros[1]:
		return charset{encoding: utf16LE}, nil
	case 4*zeros[0] > len(head) && 10*zeros[1] < zeros[0]:
		return charset{encoding: utf16BE}, nil
	}
	return charset{encoding: unicode.UTF8}, nil
}

// decode returns r as valid UTF-8, and tells report of any text that is in doubt.
func (c charset) decode(name string, r io.Reader, report func(warning.Warning)) (io.Reader, error) {
	if _, err := io.CopyN(io.Discard, r, c.markSize); err != nil {
		return nil, err
	}
	if c.encoding == unicode.UTF8 {
		return &repairer{name: name, source: r, strict: c.strict, report: report}, nil
	}
	decoded := c.encoding.NewDecoder().Reader(r)
	return readerFunc(func(p []byte) (int, error) {
		n, err := decoded.Read(p)
		if at := bytes.Index(p[:n], []byte("\uFFFD")); at >= 0 {
			report(warning.EncodingAssumed.New("%s has bytes that mean nothing in its encoding, as in %s; "+
				"check %s, or save the file as UTF-8", name, excerpt(p[:n], at), option.Encoding))
		}
		return n, err
	}), nil
}

// A repairer passes UTF-8 through, and reads any byte that is not UTF-8 as
// Windows-1252. That serves files in the code page, and mixtures of the two.
type repairer struct {
	name   string
	source io.Reader
	strict bool
	report func(warning.Warning)

	partial  []byte // the start of a character that the last read cut
	repaired bytes.Buffer
	err      error
}

func (r *repairer) Read(p []byte) (int, error) {
	for r.repaired.Len() == 0 && r.err == nil {
		buffer := p
		if len(p) < 2*utf8.UTFMax {
			buffer = make([]byte, 2*utf8.UTFMax)
		}
		text := r.fill(buffer)
		if len(text) > 0 && len(text) <= len(p) && utf8.Valid(text) {
			if len(buffer) != len(p) {
				copy(p, text)
			}
			return len(text), nil
		}
		r.repair(text)
	}
	if r.repaired.Len() > 0 {
		return r.repaired.Read(p)
	}
	return 0, r.err
}

// fill reads into buffer, and returns the whole characters.
func (r *repairer) fill(buffer []byte) []byte {
	kept := copy(buffer, r.partial)
	n, err := r.source.Read(buffer[kept:])
	text := buffer[:kept+n]
	r.partial, r.err = r.partial[:0], err
	if err != nil {
		return text
	}
	for at := len(text) - 1; at >= max(0, len(text)-utf8.UTFMax+1); at-- {
		if utf8.RuneStart(text[at]) && !utf8.FullRune(text[at:]) {
			r.partial = append(r.partial, text[at:]...)
			return text[:at]
		}
	}
	return text
}

func (r *repairer) repair(text []byte) {
	first := -1
	for len(text) > 0 {
		c, size := utf8.DecodeRune(text)
		if c == utf8.RuneError && size == 1 {
			if first < 0 {
				first = r.repaired.Len()
			}
			// The five bytes that the code page leaves out must stay distinct.
			c = charmap.Windows1252.DecodeByte(text[0])
			if c == utf8.RuneError {
				c = rune(text[0])
			}
		}
		r.repaired.WriteRune(c)
		text = text[size:]
	}
	if first < 0 {
		return
	}
	example := excerpt(r.repaired.Bytes(), first)
	if r.strict {
		r.repaired.Reset()
		r.err = fmt.Errorf("%s is not UTF-8, as %s says: see the text %s; give its real encoding, such as windows-1252", r.name, option.Encoding, example)
		return
	}
	r.report(warning.EncodingAssumed.New("%s is not UTF-8, and was read as windows-1252, which gives %s; "+
		"set %s to confirm that or to name another encoding", r.name, example, option.Encoding))
}

// excerpt quotes the cell around a place in text.
func excerpt(text []byte, at int) string {
	const bounds = ",;\t|\"\r\n"
	text = text[bytes.LastIndexAny(text[:at], bounds)+1:]
	if end := bytes.IndexAny(text, bounds); end >= 0 {
		text = text[:end]
	}
	return fault.Quote(string(text[:min(len(text), 400)]))
}
