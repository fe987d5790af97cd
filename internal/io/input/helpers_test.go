package input

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"drss/internal/io/cell"
	"drss/internal/table"
)

const (
	cities     = "city,y\nKöln,1.5\nSão Paulo,\n"
	citiesRead = "city|y| Köln|1.5| São Paulo|NaN|"
)

// write makes a folder with the given names and contents, and moves into it.
func write(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(files); i += 2 {
		must(t, os.MkdirAll(filepath.Dir(files[i]), 0o700))
		must(t, os.WriteFile(files[i], []byte(files[i+1]), 0o600))
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

func zstded(text string) string {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	return string(w.EncodeAll([]byte(text), nil))
}

// dump reads a part whole: names, rows, then notes.
func dump(p table.Part) (string, error) {
	var out strings.Builder
	var want []table.Request
	var columns []int
	for i, field := range p.Fields() {
		out.WriteString(field.Name + "|")
		want, columns = append(want, table.Request{Column: i}), append(columns, i)
	}
	dst := make([]table.Column, len(want))
	notes, err := p.Scan(context.Background(), columns, func(b table.Batch) error {
		defer b.Release()
		if err := b.Read(want, nil, dst); err != nil {
			return err
		}
		for row := range b.Rows() {
			out.WriteString(" ")
			for _, column := range dst {
				if word := column.Word(row); word != "" {
					out.WriteString(word + "|")
				} else {
					fmt.Fprint(&out, column.Values[row], "|")
				}
			}
		}
		return nil
	})
	for _, note := range notes {
		out.WriteString(" " + string(note.Code) + ": " + note.Message)
	}
	return out.String(), err
}

func read(stdin io.Reader, opts cell.Options, paths ...string) (string, error) {
	files, err := Open(context.Background(), paths, stdin, opts)
	if err != nil {
		return "", err
	}
	defer files.Close()
	dumps := make([]string, len(files.Parts))
	for i, p := range files.Parts {
		dumps[i], err = dump(p)
		if err != nil {
			return "", err
		}
	}
	return strings.Join(dumps, "\n"), nil
}

func wantError(t *testing.T, err error, mentions ...string) {
	t.Helper()
	for _, mention := range mentions {
		if err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("got %v, want an error with %q", err, mention)
		}
	}
}
