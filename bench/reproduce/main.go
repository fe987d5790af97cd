// Reproduce runs the simulations and the NHEFS analysis of Zhang, Chakrabortty
// and Bradic (2023), and compares them with the paper's tables. See docs/paper.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"

	"drss/bench/drawlog"
)

type options struct {
	only                         *regexp.Regexp
	draws, workers               int
	full                         bool
	dir, paper                   string
	nhefsFile, nhefsConfig, drss string
}

func main() {
	var o options
	flag.Func("only", "run only the designs whose `name` matches this regular expression, such as ^c_n10000_p10_", func(text string) (err error) {
		o.only, err = regexp.Compile(text)
		return err
	})
	flag.IntVar(&o.draws, "draws", 0, "make this many draws of each design, whatever its size")
	flag.BoolVar(&o.full, "full", false, "make the paper's 500 draws of every design, also the largest")
	flag.IntVar(&o.workers, "workers", runtime.GOMAXPROCS(0), "draws at a time")
	flag.StringVar(&o.dir, "dir", "build/reproduce", "the `folder` for the draws and results.csv")
	flag.StringVar(&o.paper, "paper", "", "a `folder` with the paper's tables as CSV, to compare with")
	flag.StringVar(&o.nhefsFile, "nhefs", "", "the NHEFS `file`, to analyse it too")
	flag.StringVar(&o.nhefsConfig, "nhefs-config", "configs/nhefs.yaml", "the config `file` of that analysis")
	flag.StringVar(&o.drss, "drss", "bin/drss", "the `command` that runs it")
	flag.Parse()
	if flag.NArg() > 0 || o.draws < 0 || o.workers < 1 {
		flag.Usage()
		os.Exit(2)
	}
	if err := o.reproduce(context.Background(), os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "reproduce:", err)
		os.Exit(1)
	}
}

func (o options) selects(d design) bool { return o.only == nil || o.only.MatchString(d.String()) }

// drawsOf is how many draws of an estimator this run must have.
func (o options) drawsOf(d design, e estimator) int {
	const flexibleDraws = 200
	switch {
	case !o.selects(d):
		return 0
	case o.draws > 0:
		return o.draws
	case o.full:
		return paperDraws
	case e.flexible():
		return min(d.draws, flexibleDraws)
	}
	return d.draws
}

// reproduce reports on every saved draw, also of designs that this run leaves out.
func (o options) reproduce(ctx context.Context, out io.Writer) (err error) {
	designs := grid()
	if o.nhefsFile == "" && !slices.ContainsFunc(designs, o.selects) {
		return fmt.Errorf("-only matches no design; their names are like %s", designs[0])
	}
	var paper published
	if o.paper != "" {
		paper, err = readPaper(o.paper)
		if err != nil {
			return err
		}
	}
	if err := os.MkdirAll(o.dir, 0o777); err != nil {
		return err
	}
	var results, more []comparison
	if o.nhefsFile != "" {
		fmt.Fprintln(out, "NHEFS")
		more, err = o.nhefs(ctx, paper)
		if err != nil {
			return err
		}
	}
	for _, d := range designs {
		found, err := o.measure(ctx, d, paper, out)
		if err != nil {
			return err
		}
		results = append(results, found...)
	}
	results = append(results, more...)
	path := filepath.Join(o.dir, "results.csv")
	if err := writeResults(path, results); err != nil {
		return err
	}
	fmt.Fprintln(out, "wrote", path)
	return writeAgreement(out, results)
}

func (o options) measure(ctx context.Context, d design, paper published, out io.Writer) (results []comparison, err error) {
	path := filepath.Join(o.dir, d.String()+".jsonl")
	draws := func(e estimator) int { return o.drawsOf(d, e) }
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) && draws(estimator{}) == 0 {
		return nil, nil
	}
	s, err := drawlog.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	r, err := newRunner(d, o.workers)
	if err != nil {
		return nil, err
	}
	if wanted := draws(estimator{}); wanted > 0 {
		fmt.Fprintf(out, "%s: %d draws, of which %d are saved\n", d, wanted, min(wanted, s.Len()))
	}
	if err := r.complete(ctx, s, draws); err != nil {
		return nil, err
	}
	failures := 0
	for _, row := range d.rows {
		saved := s.Saved(row.String())
		results = append(results, paper.compare(d, row, saved, r.truth())...)
		for _, answer := range saved {
			if answer.Failure == "" {
				continue
			}
			failures++
			if failures == 1 {
				fmt.Fprintf(out, "%s: some draws failed, which results.csv counts; the first because %s\n", d, answer.Failure)
			}
		}
	}
	return results, nil
}
