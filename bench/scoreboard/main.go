// Scoreboard runs the default estimator, with no flags, on every design of
// docs/accuracy.md and prints that page's tables. It can be interrupted and resumed.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"

	"drss/bench/drawlog"
	"drss/internal/simulate"
	"drss/internal/spec"
)

var (
	dir     = flag.String("dir", "build/scoreboard", "the folder of saved draws; empty it after a change to the estimator")
	data    = flag.String("data", "", "the folder of schools.csv; without it that row is left out")
	only    = flag.String("only", "", "a regular expression for the rows to run")
	draws   = flag.Int("draws", 500, "draws of each row; two fifths as many with 500 covariates")
	seeds   = flag.Bool("seeds", false, "measure how far the seed moves the estimate, in place of the scores")
	workers = flag.Int("workers", runtime.GOMAXPROCS(0), "draws at a time")
)

func main() {
	flag.Parse()
	debug.SetGCPercent(400)
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	pattern, err := regexp.Compile(*only)
	if err != nil {
		return err
	}
	chosen := slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
		return !pattern.MatchString(r.name()) || r.real != nil && *data == ""
	})
	if *seeds {
		return printSeeds(ctx, chosen)
	}
	if err := os.MkdirAll(*dir, 0o777); err != nil {
		return err
	}
	var results []measured
	for _, r := range chosen {
		done, err := r.run(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name(), err)
		}
		results = append(results, done)
	}
	printScores(results)
	printWarnings(results)
	return nil
}

// measured is a row with its draws' answers.
type measured struct {
	row
	design          *simulate.Design
	truth           float64
	answers, oracle []simulate.Answer
}

func (r row) run(ctx context.Context) (measured, error) {
	design, err := r.design(ctx, *data)
	if err != nil {
		return measured{}, err
	}
	saved, err := drawlog.Open(filepath.Join(*dir, r.name()+".jsonl"))
	if err != nil {
		return measured{}, err
	}
	defer saved.Close()
	wanted := *draws
	if design.P >= 500 {
		wanted = wanted * 2 / 5
	}
	var missing []int
	for draw := len(saved.Saved(spec.Calibrated)); draw < wanted; draw++ {
		missing = append(missing, draw)
	}
	study := simulate.Study{Design: design, Estimators: []spec.Settings{{}}, Seed: 1, Workers: *workers}
	err = study.Run(ctx, missing, func(number int, draw simulate.Draw) error {
		answers := drawlog.Answers{spec.Calibrated: draw.Answers[0][0]}
		if draw.Oracle != nil {
			answers[simulate.Oracle] = *draw.Oracle
		}
		return saved.Add(number, answers)
	})
	return measured{r, design, design.Truth(spec.Settings{}), saved.Saved(spec.Calibrated), saved.Saved(simulate.Oracle)}, err
}
