package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// A draw is a table that drss simulate writes.
type draw struct {
	setting       string
	rows, columns int
	rate          float64
	format        string
}

// standIns have the shapes of the tables of workloads.R.
var standIns = map[string]draw{
	"tall":  {"c", 2_000_000, 20, 0.005, "csv"},
	"wide":  {"c", 50_000, 500, 0.01, "csv"},
	"trees": {"d", 200_000, 20, 0.01, "csv"},
}

func (b bench) drawn(d draw) (string, error) {
	return b.cached(fmt.Sprintf("%s-%dx%d-%g.%s", d.setting, d.rows, d.columns, d.rate, d.format),
		b.drss, "simulate", "--setting", d.setting, "--n", fmt.Sprint(d.rows), "--p", fmt.Sprint(d.columns), "--rate", fmt.Sprint(d.rate), "--write")
}

// workload is the path of the table tall, wide or trees.
func (b bench) workload(name string, fromR bool) (string, error) {
	if !fromR {
		return b.drawn(standIns[name])
	}
	return b.cached(name+".csv", "Rscript", filepath.Join(b.peers, "workloads.R"), name)
}

// cached gives the path of a table, which the command writes to its last
// argument if it is missing. It reads the table, so that no run waits for the disk.
func (b bench) cached(name string, command ...string) (string, error) {
	path := filepath.Join(b.tables, name)
	if _, err := os.Stat(path); err != nil {
		partial := filepath.Join(b.tables, "partial-"+name)
		if _, err := run(append(command, partial)...); err != nil {
			return "", err
		}
		if err := os.Rename(partial, path); err != nil {
			return "", err
		}
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	_, err = io.Copy(io.Discard, file)
	return path, err
}
