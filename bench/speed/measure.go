package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// quickSeconds is the longest run that is worth repeating.
const quickSeconds = 10

// A measurement is what one process cost, and what it answered.
type measurement struct {
	seconds, cpuSeconds float64
	megabytes           float64 // peak resident memory; 0 where the system does not tell
	answer
}

type answer struct {
	Estimate float64 `json:"estimate"`
	StdError float64 `json:"std_error"` // 0 if the process gave no estimate
}

func (m measurement) time() string { return fmt.Sprintf("%.2f s", m.seconds) }

func (m measurement) memory() string {
	if m.megabytes == 0 {
		return "–"
	}
	return fmt.Sprintf("%.0f MB", m.megabytes)
}

func (a answer) String() string {
	if a.StdError == 0 {
		return "–"
	}
	return fmt.Sprintf("%.4f (%.4f)", a.Estimate, a.StdError)
}

// run runs a command once, and reads its output as a result of drss or of a peer.
func run(command ...string) (measurement, error) {
	line := strings.Join(command, " ")
	fmt.Fprintln(os.Stderr, line)
	cmd := exec.Command(command[0], command[1:]...)
	if command[0] == "Rscript" {
		// The R peer runs a fold on each core, so threads in BLAS would only slow it.
		cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	}
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return measurement{}, fmt.Errorf("%s: %w\n%s", line, err, &stderr)
	}
	state := cmd.ProcessState
	m := measurement{seconds: time.Since(start).Seconds(), cpuSeconds: (state.UserTime() + state.SystemTime()).Seconds(), megabytes: peakBytes(state) / 1e6}
	var err error
	m.answer, err = parseAnswer(stdout.Bytes())
	if err != nil {
		return m, fmt.Errorf("the output of %s: %w", line, err)
	}
	return m, nil
}

func parseAnswer(output []byte) (answer, error) {
	if len(bytes.TrimSpace(output)) == 0 {
		return answer{}, nil
	}
	var result struct {
		answer
		Estimates []answer `json:"estimates"`
	}
	err := json.Unmarshal(output, &result)
	return append(result.Estimates, result.answer)[0], err
}

// measure gives the medians of several runs, or one run if that is slow.
func (b bench) measure(command ...string) (measurement, error) {
	var runs []measurement
	for range max(1, b.runs) {
		m, err := run(command...)
		if err != nil {
			return m, err
		}
		runs = append(runs, m)
		if runs[0].seconds > quickSeconds {
			break
		}
	}
	return median(runs), nil
}

func median(runs []measurement) measurement {
	middle := len(runs) / 2
	slices.SortFunc(runs, func(a, b measurement) int { return cmp.Compare(a.megabytes, b.megabytes) })
	megabytes := runs[middle].megabytes
	slices.SortFunc(runs, func(a, b measurement) int { return cmp.Compare(a.seconds, b.seconds) })
	m := runs[middle]
	m.megabytes = megabytes
	return m
}
