package jsonl

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
)

// rowNamesKey is the name that pandas gives its index in Parquet and Arrow, which marks it as no covariate.
const rowNamesKey = `"__index_level_0__":`

// A rewriting gives the rows of a document as objects that follow one another.
type rewriting func(out *rowWriter) error

// open runs the rewriting beside its reader.
func (rewrite rewriting) open() (io.ReadCloser, error) {
	reader, writer := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		out := &rowWriter{out: bufio.NewWriterSize(writer, readBytes), line: 1}
		err := rewrite(out)
		if err == nil {
			err = out.out.Flush()
		}
		writer.CloseWithError(err)
	}()
	return rewritten{reader, done}, nil
}

type rewritten struct {
	*io.PipeReader
	done <-chan struct{}
}

func (r rewritten) Close() error {
	err := r.PipeReader.Close()
	<-r.done
	return err
}

// A rowWriter puts each row on the line that it has in the document, so that messages point there.
type rowWriter struct {
	out  *bufio.Writer
	line int64
	row  []byte
}

// begin starts a row. Its name is a JSON value, or nil.
func (w *rowWriter) begin(name []byte) {
	w.row = append(w.row[:0], '{')
	if name != nil {
		w.add([]byte(rowNamesKey), name)
	}
}

// add takes a key in quotes with its colon.
func (w *rowWriter) add(key, value []byte) {
	if len(w.row) > 1 {
		w.row = append(w.row, ',')
	}
	w.row = append(append(w.row, key...), value...)
}

func (w *rowWriter) end(line int64) error {
	w.row = append(w.row, '}')
	return w.write(line, w.row)
}

// endWith adds what follows the opening brace of an object.
func (w *rowWriter) endWith(line int64, members []byte) error {
	if bytes.HasPrefix(members[skipSpace(members, 0):], []byte("}")) {
		return w.end(line)
	}
	w.add(nil, members)
	return w.write(line, w.row)
}

// write fails once the reader has gone.
func (w *rowWriter) write(line int64, row []byte) error {
	for ; w.line < line; w.line++ {
		if err := w.out.WriteByte('\n'); err != nil {
			return err
		}
	}
	w.line += int64(bytes.Count(row, newline))
	_, err := w.out.Write(row)
	return err
}

func quoted(text string) []byte {
	value, _ := json.Marshal(text) // any string can be
	return value
}

func quotedKey(name string) []byte { return append(quoted(name), ':') }

// rowName turns the key of a row into a value.
func rowName(key []byte, all labels) []byte {
	switch {
	case !all.isIrregular:
		return nil
	case all.hasWords:
		return quoted(string(key))
	}
	return key
}
