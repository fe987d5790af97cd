package output

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"

	"drss/internal/table"
)

// jsonRows writes one object a line. Fields that were nested are nested again.
type jsonRows struct {
	lines
	fields []Field
	paths  [][]string // the keys of each field, from the outermost
	// order lists the fields as they are written, each with the text before its value.
	order  []jsonMember
	end    string
	quoted bytes.Buffer
}

type jsonMember struct {
	field  int
	before string
}

func newJSONRows(out io.Writer, packer io.Closer, fields []Field) *jsonRows {
	j := &jsonRows{lines: lines{out: out, packer: packer}, fields: fields, paths: jsonPaths(fields)}
	all := make([]int, len(fields))
	for f := range all {
		all[f] = f
	}
	j.end = j.layOut(all, 0, "") + "\n"
	return j
}

func (f Field) path() []string {
	if f.Source != nil && f.Source.Path != nil {
		return f.Source.Path
	}
	return []string{f.Name}
}

// jsonPaths flattens an object whose key is also that of a value, since a record can have a key only once.
func jsonPaths(fields []Field) (paths [][]string) {
	isValue := map[string]bool{}
	for _, f := range fields {
		isValue[strings.Join(f.path(), ".")] = true
	}
	for _, f := range fields {
		path, depth := f.path(), 0
		for !isValue[strings.Join(path[:depth+1], ".")] {
			depth++
		}
		paths = append(paths, append(slices.Clone(path[:depth]), strings.Join(path[depth:], ".")))
	}
	return paths
}

// layOut orders the fields of one object, whose keys are at this depth of their paths. text has yet
// to be written, and it returns what has yet to be.
func (j *jsonRows) layOut(fields []int, depth int, text string) string {
	for separator := "{"; len(fields) > 0; separator = "," {
		path := j.paths[fields[0]]
		text += separator + string(j.appendString(nil, path[depth])) + ":"
		if len(path) == depth+1 {
			j.order, text, fields = append(j.order, jsonMember{fields[0], text}), "", fields[1:]
			continue
		}
		var inside, rest []int
		for _, f := range fields {
			if own := j.paths[f]; len(own) > depth+1 && slices.Equal(own[:depth+1], path[:depth+1]) {
				inside = append(inside, f)
			} else {
				rest = append(rest, f)
			}
		}
		text, fields = j.layOut(inside, depth+1, text), rest
	}
	return text + "}"
}

func (j *jsonRows) Write(columns []table.Column) error {
	rows, err := countRows(j.fields, columns)
	if err != nil {
		return err
	}
	for i := range rows {
		for _, m := range j.order {
			j.pending = j.appendCell(append(j.pending, m.before...), j.fields[m.field].Source, &columns[m.field], i)
		}
		j.pending = append(j.pending, j.end...)
		if len(j.pending) >= flushBytes {
			if err := j.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// appendCell gives a copied word back the type that it had: a number, a truth value or a list.
func (j *jsonRows) appendCell(dst []byte, source *table.Field, cells *table.Column, i int) []byte {
	value, word := cells.Values[i], cells.Word(i)
	switch {
	case math.IsInf(value, 0):
		return append(appendNumber(append(dst, '"'), value), '"')
	case !math.IsNaN(value):
		return appendNumber(dst, value)
	case word == "":
		return append(dst, "null"...)
	case source == nil:
	case word == "true" || word == "false", !source.Text && strings.ContainsAny(word[:1], "-0123456789") && json.Valid([]byte(word)):
		return append(dst, word...)
	case source.JSON:
		j.quoted.Reset()
		if json.Compact(&j.quoted, []byte(word)) == nil {
			return append(dst, j.quoted.Bytes()...)
		}
	}
	return j.appendString(dst, word)
}

func (j *jsonRows) appendString(dst []byte, word string) []byte {
	j.quoted.Reset()
	encoder := json.NewEncoder(&j.quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(word) // a string and a buffer cannot fail
	return append(dst, bytes.TrimSpace(j.quoted.Bytes())...)
}
