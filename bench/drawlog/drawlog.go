// Package drawlog saves a simulation's draws as they are made, so that it can be resumed.
package drawlog

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"

	"drss/internal/simulate"
)

// Answers holds one draw's answers, by estimator.
type Answers map[string]simulate.Answer

// A Log keeps a design's answers in a file that grows by a line a draw, so an
// interruption loses only the draws in progress.
type Log struct {
	file  *os.File
	draws map[int]Answers
}

type line struct {
	Draw    int     `json:"draw"`
	Answers Answers `json:"answers"`
}

// Open reads the draws saved at path, or starts the file.
func Open(path string) (*Log, error) {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	text = text[:bytes.LastIndexByte(text, '\n')+1] // the last line may have been cut short
	s := &Log{draws: map[int]Answers{}}
	for saved := range bytes.Lines(text) {
		var l line
		if err := json.Unmarshal(saved, &l); err != nil {
			return nil, fmt.Errorf("%s is damaged (%w); delete it to make its draws again", path, err)
		}
		s.merge(l)
	}
	if err := os.Truncate(path, int64(len(text))); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	s.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	return s, err
}

func (s *Log) merge(l line) {
	if s.draws[l.Draw] == nil {
		s.draws[l.Draw] = Answers{}
	}
	maps.Copy(s.draws[l.Draw], l.Answers)
}

// Add saves answers of a draw.
func (s *Log) Add(draw int, found Answers) error {
	s.merge(line{draw, found})
	return json.NewEncoder(s.file).Encode(line{draw, found})
}

// Has reports whether an estimator's answer to a draw is saved.
func (s *Log) Has(draw int, estimator string) bool {
	_, ok := s.draws[draw][estimator]
	return ok
}

// Saved lists an estimator's answers, up to the first draw that lacks one.
func (s *Log) Saved(estimator string) (list []simulate.Answer) {
	for draw := 0; s.Has(draw, estimator); draw++ {
		list = append(list, s.draws[draw][estimator])
	}
	return list
}

// Close closes the file.
func (s *Log) Close() error { return s.file.Close() }

// Path is the file's name.
func (s *Log) Path() string { return s.file.Name() }

// Len is the number of draws with an answer.
func (s *Log) Len() int { return len(s.draws) }
