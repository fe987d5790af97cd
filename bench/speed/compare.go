package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A peer is one mode of peer.R or peer.py.
type peer struct{ script, mode, library string }

var (
	fread   = peer{"peer.R", "read", "data.table"}
	glmnet  = peer{"peer.R", "glmnet", "glmnet"}
	ranger  = peer{"peer.R", "ranger", "ranger"}
	sklearn = peer{"peer.py", "sklearn", "sklearn"}
	xgboost = peer{"peer.py", "xgboost", "xgboost"}
)

// A job is drss mean on a table. Without learners it has the default flags.
type job struct {
	table, outcome, propensity string
	allRows                    bool
}

// A race has its targets: a speed-up and, unless 0, a peak memory.
type race struct {
	job
	peer               peer
	speedup, megabytes float64
}

const (
	forest = "forest:trees=200"
	boost  = "boost:trees=200,depth=4,rate=0.05"
	// mostShift is how far sampling may move an estimate, in standard errors.
	mostShift = 0.25
)

var (
	tallLinear = job{"tall", "linear", "logistic", false}
	wideLasso  = job{"wide", "lasso", "logistic-lasso", false}

	races = []race{
		{tallLinear, sklearn, 10, 300},
		{tallLinear, fread, 1, 0},
		{wideLasso, glmnet, 25, 0},
		{wideLasso.onAllRows(), glmnet, 4, 0},
		{job{"trees", forest, forest, false}, ranger, 10, 0},
		{job{"trees", boost, boost, false}, xgboost, 3, 0},
		{job{table: "tall"}, sklearn, 3, 0},
		{job{table: "wide"}, glmnet, 10, 0},
	}
)

func (j job) onAllRows() job {
	j.allRows = true
	return j
}

func (j job) flags() (flags []string) {
	if j.outcome != "" {
		flags = []string{"--method", "drss", "--outcome-model", j.outcome, "--propensity-model", j.propensity}
	}
	if j.allRows {
		flags = append(flags, "--fit-rows", "all")
		if j.table == "tall" {
			// Every row of it needs more than the default, and the limit changes no result.
			flags = append(flags, "--memory", "4GiB")
		}
	}
	return flags
}

func (j job) learners() string {
	name := "default flags"
	if j.outcome != "" {
		name = "`" + strings.Join(slices.Compact([]string{j.outcome, j.propensity}), "` + `") + "`"
	}
	if j.allRows {
		name += ", `--fit-rows all`"
	}
	return name
}

// peerCommand lacks only the table. It is nil if the peer cannot run here.
func (b bench) peerCommand(p peer) []string {
	script := filepath.Join(b.peers, p.script)
	probe := exec.Command(b.python, "-c", "import pandas, sklearn, "+p.library)
	if filepath.Ext(script) == ".R" {
		probe = exec.Command("Rscript", "-e", "library(data.table); library("+p.library+")")
	}
	if _, err := os.Stat(script); err != nil || probe.Run() != nil {
		fmt.Fprintf(os.Stderr, "leaving out the peer %s, which needs %s and %s with %s\n", p.mode, script, probe.Args[0], p.library)
		return nil
	}
	return []string{probe.Args[0], script, p.mode}
}

// A contest measures each job, and each peer, only once.
type contest struct {
	bench
	fromR  bool
	ours   map[job]measurement
	theirs map[string]measurement // by table and mode
}

func (c contest) ourRun(j job) (measurement, error) {
	if m, ok := c.ours[j]; ok {
		return m, nil
	}
	table, err := c.workload(j.table, c.fromR)
	if err == nil {
		c.ours[j], err = c.ask("mean", table, j.flags()...)
	}
	return c.ours[j], err
}

// theirRun gives the zero measurement if the peer is not installed.
func (c contest) theirRun(r race) (measurement, error) {
	key := r.table + " " + r.peer.mode
	if m, ok := c.theirs[key]; ok {
		return m, nil
	}
	table, err := c.workload(r.table, c.fromR)
	if command := c.peerCommand(r.peer); err == nil && command != nil {
		c.theirs[key], err = c.measure(append(command, table)...)
	}
	return c.theirs[key], err
}

func (b bench) compare() error {
	c := contest{b, b.peerCommand(fread) != nil, map[job]measurement{}, map[string]measurement{}}
	if !c.fromR {
		fmt.Fprint(b.out, "The tables are from `drss simulate --write`, since workloads.R cannot run here.\n\n")
	}
	b.header("Table", "drss", "Peer", "drss time", "Peer time", "Ratio", "Target", "drss memory", "Peer memory", "drss estimate (SE)", "Peer estimate (SE)")
	for _, r := range races {
		ours, err := c.ourRun(r.job)
		if err != nil {
			return err
		}
		theirs, err := c.theirRun(r)
		if err != nil {
			return err
		}
		b.row(r.cells(ours, theirs)...)
	}
	fmt.Fprintln(b.out)
	return c.shifts()
}

func (r race) cells(ours, theirs measurement) []string {
	theirTime, ratio, target := "not run", "–", fmt.Sprintf("%g×", r.speedup)
	if r.megabytes > 0 {
		target += fmt.Sprintf(", under %g MB", r.megabytes)
	}
	if speedup := theirs.seconds / ours.seconds; speedup > 0 {
		theirTime, ratio = theirs.time(), fmt.Sprintf("%.1f×", speedup)
		target += ": " + verdict(speedup >= r.speedup && (r.megabytes == 0 || ours.megabytes < r.megabytes))
	}
	return []string{r.table, r.learners(), "`" + r.peer.script + " " + r.peer.mode + "`", ours.time(), theirTime, ratio, target,
		ours.memory(), theirs.memory(), ours.String(), theirs.String()}
}

// shifts prints how far fitting on a sample moves the estimate.
func (c contest) shifts() error {
	c.runs = 1
	c.header("Table", "drss", "On the sample", "With `--fit-rows all`", "Shift in standard errors", fmt.Sprint("Under ", mostShift))
	for _, j := range []job{tallLinear, wideLasso} {
		all, err := c.ourRun(j.onAllRows())
		if err != nil {
			return err
		}
		shift := math.Abs(c.ours[j].Estimate-all.Estimate) / all.StdError
		c.row(j.table, j.learners(), c.ours[j].String(), all.String(), fmt.Sprintf("%.3f", shift), verdict(shift < mostShift))
	}
	return nil
}
