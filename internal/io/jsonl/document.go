package jsonl

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/io/blob"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A document is a text of JSON whose rows have yet to be found.
type document struct {
	blob.Text
	options cell.Options
	notes   []warning.Warning
}

// Open reads JSON in any of its forms. Rows that are not objects at the top of the text are
// rewritten as such on each pass, so that one reader serves them all.
func Open(source blob.Text, opts cell.Options) (table.Part, error) {
	d := &document{Text: source, options: opts}
	d.skipBanner()
	rewrite, err := d.findRows()
	if err != nil {
		return nil, err
	}
	open := d.Open
	if rewrite != nil {
		open = rewrite.open
	}
	p, err := openRecords(d.Name, open, d.Size, opts)
	if err != nil {
		return nil, err
	}
	if rewrite == nil && p.isDocument() {
		return nil, fmt.Errorf("%s is one nested JSON object, with no list of rows and no columns of one length; "+
			`name the key of its rows with %s, or export it as pandas does with to_json(orient="records")`, d.Name, option.Records)
	}
	p.notes = d.notes
	return p, nil
}

// skipBanner leaves only the line breaks of any text before the JSON.
func (d *document) skipBanner() {
	skipped, open := banner(d.Head), d.Open
	lines := bytes.Count(skipped, newline)
	isConfirmed := d.options.Skip != nil && *d.options.Skip == lines
	// What has a key may be a damaged row, and is left for the reader to name.
	if lines == 0 || !isConfirmed && bytes.Contains(skipped, []byte(`":`)) {
		return
	}
	if !isConfirmed {
		first, _, _ := bytes.Cut(bytes.TrimSpace(skipped), newline)
		d.notes = append(d.notes, warning.RowsSkipped.New("%s: skipped %s above the JSON, from %s; %s %d confirms that",
			d.Name, text.Count(lines, "line"), fault.Quote(string(bytes.TrimSpace(first))), option.Skip, lines))
	}
	d.Open = func() (io.ReadCloser, error) {
		in, err := open()
		if err != nil {
			return nil, err
		}
		// Lines are counted, since a stray byte may be longer in the text than in its head.
		rest, err := skipLines(in, lines)
		if err != nil {
			_ = in.Close()
			return nil, err
		}
		return readCloser{io.MultiReader(strings.NewReader(strings.Repeat("\n", lines)), rest), in}, nil
	}
}

type readCloser struct {
	io.Reader
	io.Closer
}

func skipLines(in io.Reader, lines int) (io.Reader, error) {
	rest := bufio.NewReader(in)
	for range lines {
		if _, err := rest.ReadBytes('\n'); err != nil {
			return nil, err
		}
	}
	return rest, nil
}

// findRows returns nil if the text is objects that are rows, one after another or in a list.
func (d *document) findRows() (rewriting, error) {
	key := d.options.Records
	firstStep, _, _ := strings.Cut(key, ".")
	isListOfObjects := false
	err := d.scan(beginning, func(s *scanner) error {
		isList := s.accept('[')
		isListOfObjects = isList && s.peek() == '{' && !isWholeNumber([]byte(firstStep))
		return s.err
	})
	if err != nil || isListOfObjects && key == "" {
		return nil, err
	}
	first, isAlone, err := d.measureFirst(isListOfObjects)
	switch {
	case first == nil || err != nil:
		return nil, err
	case isAlone:
		return d.rowsOf(first)
	case first.kind == listKind:
		return d.listsWithoutNames(&rowLists{position: beginning, each: (*scanner).sequence})
	}
	if rows, _ := first.find(key); key != "" && rows != nil && rows.kind == listKind {
		return d.pages(), nil
	}
	return nil, nil
}

// measureFirst returns the shape of the first value of the text, or of its list, or nil if that is a plain value.
func (d *document) measureFirst(inList bool) (first *shape, isAlone bool, err error) {
	err = d.scan(beginning, func(s *scanner) error {
		if inList {
			s.accept('[')
		}
		if c := s.peek(); c == '[' || c == '{' {
			first = (&measurer{scanner: s}).measure(0, d.options.Records)
			isAlone = !inList && !s.hasMore()
		}
		if first != nil && !isAlone && first.kind == listKind && first.holds&plainKinds == 0 && first.holds != 0 {
			s.failToFind("the end of the file")
		}
		return s.err
	})
	return first, isAlone, err
}

// rowsOf serves a text that is one list or object.
func (d *document) rowsOf(root *shape) (rewriting, error) {
	c, err := d.locate(root)
	if c == nil || err != nil {
		return nil, err
	}
	if c.isGuess {
		d.notes = append(d.notes, warning.HeaderAssumed.New("%s numbers both its rows and its columns, and the longer side, "+
			`of %d, was taken for the rows; name the columns, or export it with orient="split"`, d.Name, c.rows()))
	}
	switch c.form {
	case listOfLists:
		return d.lists(c)
	case rowsByKey:
		return d.keyedRows(c), nil
	case columnsByKey:
		return d.columns(c)
	}
	return d.objects(c)
}

// scan opens the text for work, which starts at a position.
func (d *document) scan(from position, work func(*scanner) error) error {
	in, err := d.Open()
	if err != nil {
		return err
	}
	defer in.Close()
	if _, err := io.CopyN(io.Discard, in, from.offset); err != nil {
		return fmt.Errorf("%s cannot be read again: %s", d.Name, err.Error())
	}
	return work(newScanner(d.Name, in, from, scannerBytes))
}

// streaming makes a rewriting that reads the text once. It reads on to the end, so that a kept copy is whole.
func (d *document) streaming(from position, rewrite func(*scanner, *rowWriter) error) rewriting {
	return func(out *rowWriter) error {
		return d.scan(from, func(s *scanner) error {
			if err := rewrite(s, out); err != nil {
				return err
			}
			_, err := io.Copy(io.Discard, s.in)
			return err
		})
	}
}

func (d *document) valueAt(p position) (value []byte, err error) {
	err = d.scan(p, func(s *scanner) error {
		value = s.value()
		return s.err
	})
	return value, err
}

// hold copies the text, for scannerAt.
func (d *document) hold() (io.ReaderAt, error) {
	in, err := d.Open()
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return d.Hold(in)
}

func (d *document) scannerAt(held io.ReaderAt, from position, bufferBytes int) *scanner {
	return newScanner(d.Name, io.NewSectionReader(held, from.offset, math.MaxInt64-from.offset), from, bufferBytes)
}

func (d *document) errorAt(line int64, format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %s", d.Name, line, fmt.Sprintf(format, args...))
}
