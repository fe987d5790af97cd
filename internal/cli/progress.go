package cli

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"drss/internal/estimate/budget"
	"drss/internal/io/output"
	"drss/internal/report"
	"drss/internal/table"
	"drss/internal/warning"
)

const (
	meterDelay = time.Second
	meterPause = 200 * time.Millisecond
)

// A meter keeps one line of progress on a terminal. It is drawn by a timer, so
// it also appears during a long step that reports nothing.
type meter struct {
	out io.Writer

	mutex   sync.Mutex
	timer   *time.Timer // nil if it is off
	line    func() string
	drawn   int // the width of what is on the screen
	stage   string
	started time.Time // of the stage
}

// newMeter returns a meter that stops at exit, if not before.
func (a *app) newMeter(o *options) *meter {
	m := &meter{out: a.stderr}
	if !o.quiet && output.IsTerminal(a.stderr) {
		m.mutex.Lock()
		m.timer = time.AfterFunc(meterDelay, m.draw)
		m.mutex.Unlock()
		a.atExit(m.stop)
	}
	return m
}

// progress shows a stage's bytes or, in the stages fit and simulate, its jobs.
func (m *meter) progress(p budget.Progress) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if p.Stage != m.stage {
		m.stage, m.started = p.Stage, time.Now()
	}
	m.line = func() string { return describeProgress(p, time.Since(m.started)) }
}

func (m *meter) show(line string) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.line = func() string { return line }
}

func (m *meter) draw() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.timer == nil {
		return
	}
	if m.line != nil {
		line := report.Wrap(report.Harmless(m.line()), helpWidth-1)[0]
		fmt.Fprintf(m.out, "\r%-*s", m.drawn, line)
		m.drawn = len(line)
	}
	m.timer.Reset(meterPause)
}

// above wipes the line, so that write can put a message in its place.
func (m *meter) above(write func()) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.drawn > 0 {
		fmt.Fprint(m.out, "\r"+strings.Repeat(" ", m.drawn)+"\r")
	}
	m.drawn = 0
	write()
}

// stop wipes the line for good.
func (m *meter) stop() { m.above(func() { m.timer = nil }) }

func describeProgress(p budget.Progress, elapsed time.Duration) string {
	total := max(p.Total, p.Done)
	line := fmt.Sprintf("%s: %d of %d", p.Stage, p.Done, total)
	rate := float64(p.Done) / max(elapsed, meterPause).Seconds()
	if p.Stage != "fit" && p.Stage != "simulate" {
		line = fmt.Sprintf("%s: %s of %s, %s/s", p.Stage, byteSize(float64(p.Done)), byteSize(float64(total)), byteSize(rate))
	}
	if p.Done > 0 {
		line += fmt.Sprintf(", %v left", time.Duration(float64(total-p.Done)/rate+0.5)*time.Second)
	}
	return line
}

func byteSize(bytes float64) string {
	units := []string{"KiB", "MiB", "GiB", "TiB"}
	for bytes /= 1024; bytes >= 1000 && len(units) > 1; bytes /= 1024 {
		units = units[1:]
	}
	return fmt.Sprintf("%.1f %s", bytes, units[0])
}

// watch returns parts that show progress as they are scanned, one at a time.
func (m *meter) watch(stage string, parts []table.Part) []table.Part {
	state := &budget.Progress{Stage: stage}
	watched := make([]table.Part, len(parts))
	for i, part := range parts {
		state.Total += part.Size()
		watched[i] = watchedPart{part, m, state}
	}
	return watched
}

type watchedPart struct {
	table.Part
	meter *meter
	state *budget.Progress
}

func (p watchedPart) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.Part.Scan(ctx, columns, func(batch table.Batch) error {
		p.state.Done += batch.Bytes()
		p.meter.progress(*p.state)
		return emit(batch)
	})
}
