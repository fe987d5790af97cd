package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/num"
	"drss/internal/models"
)

// A workload is a table of standard normal covariates. docs/speed.md gives its truth.
type workload struct {
	file             string // its ending decides the format
	rows, covariates int
	rate             float64 // of labels; without one, every row has y, and some have the treatment t
	curved           bool
	furtherOutcomes  int
}

var (
	tall      = workload{file: "tall.csv", rows: 2_000_000, covariates: 20, rate: 0.005}
	tallGzip  = workload{file: "tall.csv.gz", rows: 2_000_000, covariates: 20, rate: 0.005}
	tallThree = workload{file: "tall-three.csv", rows: 2_000_000, covariates: 20, rate: 0.005, furtherOutcomes: 2}
	lines     = workload{file: "lines.jsonl", rows: 500_000, covariates: 20, rate: 0.005}
	small     = workload{file: "small.csv", rows: 10_000, covariates: 20, rate: 0.02}
	wide      = workload{file: "wide.csv", rows: 50_000, covariates: 500, rate: 0.01}
	trees     = workload{file: "trees.csv", rows: 200_000, covariates: 20, rate: 0.01, curved: true}
	common    = workload{file: "common.csv", rows: 100_000, covariates: 20, curved: true}
)

func (w workload) columns() []string {
	names := []string{"y"}
	for k := range w.furtherOutcomes {
		names = append(names, fmt.Sprint("y", k+2))
	}
	if w.rate == 0 {
		names = append(names, "t")
	}
	for j := range w.covariates {
		names = append(names, fmt.Sprint("x", j+1))
	}
	return names
}

// draw fills a row in the order of columns. An outcome without a label is NaN.
func (w workload) draw(random *rand.Rand, row []float64) {
	x, outcomes := row[len(row)-w.covariates:], row[:1+w.furtherOutcomes]
	for j := range x {
		x[j] = random.NormFloat64()
	}
	for k := range outcomes {
		outcomes[k] = random.NormFloat64() - 0.5
		for _, value := range x[k : k+3] {
			outcomes[k] += value + num.Indicator[float64](w.curved)*value*value
		}
	}
	if w.rate == 0 {
		row[1] = num.Indicator[float64](random.Float64() < models.Logistic(0.7*x[0]+0.5*num.Indicator[float64](x[3] > 0)*x[4]-1))
		row[0] += row[1] + 2*math.Sin(2*x[3])*num.Indicator[float64](x[4] > 0)
	} else if random.Float64() > models.Logistic(math.Log(w.rate)-0.5+x[0]) {
		for k := range outcomes {
			outcomes[k] = math.NaN()
		}
	}
}

// print writes CSV or JSON Lines, with five decimals.
func (w workload) print(to io.Writer) error {
	out, names := bufio.NewWriter(to), w.columns()
	line, gap, end := []byte(strings.Join(names, ",")+"\n"), "", "\n"
	before := slices.Repeat([]string{","}, len(names))
	before[0] = ""
	if filepath.Ext(w.file) == ".jsonl" {
		line, gap, end, before[0] = nil, "null", "}\n", "{"
		for j, name := range names {
			before[j] += strconv.Quote(name) + ":"
		}
	}
	random, row := rand.New(rand.NewPCG(1, 1)), make([]float64, len(names))
	for range w.rows {
		w.draw(random, row)
		for j, value := range row {
			line = append(line, before[j]...)
			if math.IsNaN(value) {
				line = append(line, gap...)
			} else {
				line = strconv.AppendFloat(line, math.Round(value*1e5)/1e5, 'f', -1, 64)
			}
		}
		if _, err := out.Write(append(line, end...)); err != nil {
			return err
		}
		line = line[:0]
	}
	return out.Flush()
}

func (w workload) write(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if filepath.Ext(path) != ".gz" {
		return errors.Join(w.print(file), file.Close())
	}
	packer := gzip.NewWriter(file)
	return errors.Join(w.print(packer), packer.Close(), file.Close())
}
