package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"

	"drss/internal/models"
)

const folds = 5

type task struct {
	name string
	models.Data
	fold []int32
}

func newTask(name string, d models.Data) task { return task{name, d, d.Folds(folds)} }

func readTasks(schoolsPath, treesPath string) ([]task, error) {
	schools, _, err := read(schoolsPath, "api00", "snum", "dnum", "sch.wide")
	if err != nil {
		return nil, err
	}
	outcome, label, err := read(treesPath, "y")
	if err != nil {
		return nil, err
	}
	return []task{
		newTask("schools, squared error", schools),
		newTask("trees outcome, squared error", outcome),
		newTask("trees label, log loss", label),
	}, nil
}

// read returns a table's labeled rows, and all rows with the label as outcome.
func read(path, outcome string, skip ...string) (labeled, all models.Data, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return labeled, all, err
	}
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return labeled, all, fmt.Errorf("%s: %w", path, err)
	}
	if len(records) < 2 || !slices.Contains(records[0], outcome) {
		return labeled, all, fmt.Errorf("%s has no rows of %s", path, outcome)
	}
	header, records := records[0], records[1:]
	all = models.Data{X: &models.Frame{Rows: len(records)}, Y: make([]float64, len(records)), Binary: true}
	var rows []int32
	for j, name := range header {
		if name != outcome {
			if !slices.Contains(skip, name) {
				all.X.Features = append(all.X.Features, feature(records, j))
			}
			continue
		}
		for i, record := range records {
			if y, err := strconv.ParseFloat(record[j], 64); err == nil {
				all.Y[i], labeled.Y, rows = 1, append(labeled.Y, y), append(rows, int32(i))
			}
		}
	}
	labeled.X = all.X.Subset(rows)
	return labeled, all, nil
}

// feature makes a category of a column without numbers, and gives the gaps in
// any other its mean.
func feature(records [][]string, j int) models.Feature {
	var f models.Feature
	var gaps []int
	var sum float64
	for i, record := range records {
		v, err := strconv.ParseFloat(record[j], 64)
		if err != nil {
			gaps = append(gaps, i)
		}
		f.Values, sum = append(f.Values, v), sum+v
	}
	if len(gaps) < len(records) {
		for _, i := range gaps {
			f.Values[i] = sum / float64(len(records)-len(gaps))
		}
		return f
	}
	var levels []string
	var codes []int32
	for _, record := range records {
		if !slices.Contains(levels, record[j]) {
			levels = append(levels, record[j])
		}
		codes = append(codes, int32(slices.Index(levels, record[j])))
	}
	return models.Feature{Codes: codes, Levels: len(levels)}
}

// write saves the task without a header: fold, outcome and then the features,
// with a 0/1 column for each level.
func (t task) write(path string) error {
	var text []byte
	for i, y := range t.Y {
		text = fmt.Appendf(text, "%d,%v", t.fold[i], y)
		for _, f := range t.X.Features {
			if f.Levels == 0 {
				text = fmt.Appendf(text, ",%v", f.Values[i])
			}
			for level := range int32(f.Levels) {
				flag := ",0"
				if f.Codes[i] == level {
					flag = ",1"
				}
				text = append(text, flag...)
			}
		}
		text = append(text, '\n')
	}
	return os.WriteFile(path, text, 0o600)
}
