package main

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

// answers holds one draw's answers, by estimator.
type answers map[string]simulate.Answer

// A store keeps a design's answers in a file that grows by a line a draw, so an
// interruption loses only the draws in progress.
type store struct {
	file  *os.File
	draws map[int]answers
}

type line struct {
	Draw    int     `json:"draw"`
	Answers answers `json:"answers"`
}

func openStore(path string) (*store, error) {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if whole := bytes.LastIndexByte(text, '\n') + 1; whole < len(text) { // the last line was cut short
		if err := os.Truncate(path, int64(whole)); err != nil {
			return nil, err
		}
		text = text[:whole]
	}
	s := &store{draws: map[int]answers{}}
	for saved := range bytes.Lines(text) {
		var l line
		if err := json.Unmarshal(saved, &l); err != nil {
			return nil, fmt.Errorf("%s is damaged (%w); delete it to make its draws again", path, err)
		}
		s.merge(l)
	}
	s.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	return s, err
}

func (s *store) merge(l line) {
	if s.draws[l.Draw] == nil {
		s.draws[l.Draw] = answers{}
	}
	maps.Copy(s.draws[l.Draw], l.Answers)
}

func (s *store) add(draw int, found answers) error {
	s.merge(line{draw, found})
	return json.NewEncoder(s.file).Encode(line{draw, found})
}

func (s *store) has(draw int, e estimator) bool {
	_, ok := s.draws[draw][e.String()]
	return ok
}

// saved lists an estimator's answers, up to the first draw that lacks one.
func (s *store) saved(e estimator) (list []simulate.Answer) {
	for draw := 0; s.has(draw, e); draw++ {
		list = append(list, s.draws[draw][e.String()])
	}
	return list
}
