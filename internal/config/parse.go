package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// parse returns the config's top node, or nil if it is empty.
func parse(data []byte) (*yaml.Node, error) {
	source, err := decode(data)
	if err != nil {
		return nil, err
	}
	source = fence.ReplaceAllString(source, "")
	if json.Valid([]byte(source)) {
		// YAML parsers refuse some JSON, such as surrogate pairs.
		reader := jsonReader{Decoder: json.NewDecoder(strings.NewReader(source)), source: source}
		reader.UseNumber()
		return reader.node()
	}
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(plainSpaces(source))); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, fmt.Errorf(`%s; check the indentation, put a space after each colon, and put single quotes around a value with any of * & : # , [ { %% @ \`,
				strings.TrimPrefix(err.Error(), "yaml: "))
		case document.Content[0].Tag == "!!null":
		case root != nil:
			return nil, fmt.Errorf("line %d: --- starts a second document; a config has one", document.Line)
		default:
			root = document.Content[0]
		}
	}
}

// decode gives UTF-8 with Unix line ends.
func decode(data []byte) (string, error) {
	from := unicode.UTF8
	switch start := string(data[:min(4, len(data))]); {
	case start == "\xff\xfe\x00\x00", start == "\x00\x00\xfe\xff":
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff"), strings.IndexByte(start, 0) == 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe"), strings.IndexByte(start, 0) == 1:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		data = mend(data)
	}
	data, err := from.NewDecoder().Bytes(data)
	source := strings.TrimRight(string(data), "\x00\x1a")
	if err != nil || strings.ContainsAny(source, "\x00\x01\x02\x03\x04") {
		return "", errors.New("it is not text; save it as plain UTF-8")
	}
	if strings.HasPrefix(source, `{\rtf`) {
		return "", errors.New("it is rich text (RTF); save it as plain text")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(source), nil
}

// mend takes the bytes that are not UTF-8 for Windows-1252. A name that this
// misreads then matches no column.
func mend(data []byte) (mended []byte) {
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		mended, data = utf8.AppendRune(mended, r), data[size:]
	}
	return mended
}

// fence matches the lines that come along when a config is copied from Markdown.
var fence = regexp.MustCompile("(?m)^```[a-z]*[ \t]*$")

// layout matches the blanks that are syntax and not part of a value: those
// around a line's dash or key, before a comment, and at its end. It also
// matches quoted text, to pass over it.
var layout = regexp.MustCompile(`(?m)^[\t\pZ\x{200b}]*(-[\t\pZ]+)?("?[\w-]+"?[\t\pZ]*:[\t\pZ]*)?|[\t\pZ]+(#[\t\pZ]|$)|"[^"\n]*"`)

var (
	oddBlank = regexp.MustCompile(`\pZ`)
	indent   = regexp.MustCompile(`(?m)^( +)[^\s#]`)
)

// plainSpaces replaces the tabs and no-break spaces that editors and web pages
// put where YAML allows only spaces. A tab is as wide as the file's first indent.
func plainSpaces(source string) string {
	tab := "  "
	if match := indent.FindStringSubmatch(source); match != nil {
		tab = match[1]
	}
	plain := strings.NewReplacer("\t", tab, "\u200b", "")
	return layout.ReplaceAllStringFunc(source, func(blanks string) string {
		if strings.HasSuffix(blanks, `"`) {
			return blanks
		}
		return plain.Replace(oddBlank.ReplaceAllString(blanks, " "))
	})
}

type jsonReader struct {
	*json.Decoder
	source        string
	offset, lines int // how far lines have been counted
}

func (r *jsonReader) node() (*yaml.Node, error) {
	token, err := r.Token()
	if err != nil {
		return nil, err
	}
	end := int(r.InputOffset())
	r.lines, r.offset = r.lines+strings.Count(r.source[r.offset:end], "\n"), end
	node := &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Line: r.lines + 1}
	switch token {
	case nil:
		return node, nil
	case json.Delim('{'):
		node.Kind = yaml.MappingNode
	case json.Delim('['):
		node.Kind = yaml.SequenceNode
	default:
		node.Value = fmt.Sprint(token)
		return node, nil
	}
	for r.More() {
		item, err := r.node()
		if err != nil {
			return nil, err
		}
		node.Content = append(node.Content, item)
	}
	_, err = r.Token()
	return node, err
}
