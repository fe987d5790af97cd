// Package stage keeps the four stages of a run in files, so that different
// machines can run them.
//
// A stage file is the line "drss stage 4", a header as one line of JSON, a
// stream of gob values, and the SHA-256 of all that.
package stage

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"drss/internal/io/output"
)

// Version is the version of the file format. Earlier ones are read too.
const Version = 4

const signature = "drss stage %d\n"

// The kinds of stage file. Each starts the names of its files.
const (
	kindRun    = "run"
	kindSample = "sample"
	kindFit    = "fit"
	kindScore  = "score"
	kindRows   = "rows"
	// kindOutline is optional, and serves only the build that wrote it.
	kindOutline = "outline"
)

// A header says what a file holds, and ties it to the files it came from.
type header struct {
	Kind string `json:"kind"`
	Run  string `json:"run"`           // the manifest's ID
	Fit  string `json:"fit,omitempty"` // the checksum of the fit that scored it
	// First and Last are the input files it covers, counted from 1.
	First int `json:"first,omitempty"`
	Last  int `json:"last,omitempty"`
}

// A file is a stage file whose checksum holds.
type file struct {
	header
	version        int
	path, checksum string
	start, end     int64 // of the gob stream
}

// errDamaged is wrapped with the file's name before it, and a remedy after it.
var errDamaged = errors.New("is damaged: its checksum does not hold")

// A Creator starts a file that appears whole or not at all. Stage files hold rows of the
// input, so it should be private.
type Creator func(path string) (*output.File, error)

func write(create Creator, path string, h header, fill func(*gob.Encoder) error) error {
	target, err := create(path)
	if err != nil {
		return err
	}
	defer target.Abort()
	sum := sha256.New()
	out := bufio.NewWriter(io.MultiWriter(target, sum))
	fmt.Fprintf(out, signature, Version)
	if err := json.NewEncoder(out).Encode(h); err != nil {
		return err
	}
	if err := fill(gob.NewEncoder(out)); err != nil {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	if _, err := target.Write(sum.Sum(nil)); err != nil {
		return err
	}
	return target.Commit()
}

// verify reads the whole file, so that nothing damaged is ever decoded.
func verify(path string) (file, error) {
	f := file{path: path}
	source, err := os.Open(path)
	if err != nil {
		return f, err
	}
	defer source.Close()
	info, err := source.Stat()
	if err != nil {
		return f, err
	}
	f.end = max(info.Size()-sha256.Size, 0)
	sum := sha256.New()
	body := bufio.NewReader(io.TeeReader(io.LimitReader(source, f.end), sum))
	damaged := fmt.Errorf("%s %w", path, errDamaged)

	first, _ := body.ReadSlice('\n')
	if _, err := fmt.Sscanf(string(first), signature, &f.version); err != nil {
		return f, damaged
	}
	if f.version < 1 || f.version > Version {
		return f, fmt.Errorf("%s has version %d of the stage format, and this drss reads up to version %d; use a later drss",
			path, f.version, Version)
	}
	second, _ := body.ReadSlice('\n')
	if json.Unmarshal(second, &f.header) != nil {
		return f, damaged
	}
	f.start = int64(len(first) + len(second))
	if _, err := body.WriteTo(io.Discard); err != nil {
		return f, err
	}
	stored, err := io.ReadAll(source)
	if err != nil {
		return f, err
	}
	if !bytes.Equal(stored, sum.Sum(nil)) {
		return f, damaged
	}
	f.checksum = hex.EncodeToString(stored)
	return f, nil
}

// read hands use a function that decodes the next value, or returns io.EOF.
func (f file) read(use func(next func(value any) error) error) error {
	source, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer source.Close()
	decoder := gob.NewDecoder(io.NewSectionReader(source, f.start, f.end-f.start))
	return use(func(value any) error {
		if err := decoder.Decode(value); err != nil {
			return fmt.Errorf("cannot decode %s, which another build of drss may have written: %w", f.path, err)
		}
		return nil
	})
}

func load[T any](f file) (*T, error) {
	value := new(T)
	return value, f.read(func(next func(any) error) error { return next(value) })
}

// loadAll decodes the files one at a time.
func loadAll[T any](files []file) func(yield func(*T, error) bool) {
	return func(yield func(*T, error) bool) {
		for _, f := range files {
			if !yield(load[T](f)) {
				return
			}
		}
	}
}

func encode(values ...any) func(*gob.Encoder) error {
	return func(encoder *gob.Encoder) error {
		for _, value := range values {
			if err := encoder.Encode(value); err != nil {
				return err
			}
		}
		return nil
	}
}
