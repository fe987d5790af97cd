package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

const (
	// Polls start quick for short runs, and slow down to spare the controller.
	firstPause, longestPause = 250 * time.Millisecond, 30 * time.Second
	// outage is how long the controller may be down, as for a restart.
	outage = 10 * time.Minute
	// fileDelay is how long NFS may take to show a file that a node has written.
	fileDelay = 90 * time.Second
)

// Status is how far one array has come.
type Status struct {
	Array, Job           string
	Ended, Running, Size int
	Reason               string // why tasks are waiting
}

// A Watcher follows a run.
type Watcher struct {
	Progress func(Status)
	// Missing lists the tasks of an array that have left no sound output. Files,
	// not job states, decide whether the run has succeeded.
	Missing func(array string) []int
}

// Run submits the arrays and waits for them. If a task fails, the others of its
// array run on, so that their work is kept. No job is left when Run returns.
func (p Plan) Run(ctx context.Context, watcher Watcher) error {
	arrays := slices.DeleteFunc(slices.Clone(p.Arrays), func(a Array) bool { return len(a.Tasks) == 0 })
	var jobs []string
	after := ""
	for _, array := range arrays {
		for _, task := range array.Tasks {
			os.Remove(p.log(array, task))
		}
		job, err := p.submit(array, after)
		if err != nil {
			// Ctrl-C also reaches sbatch, perhaps after it has queued the job.
			unreported, _ := p.live(context.Background())
			return errors.Join(err, cancel(append(jobs, unreported...)))
		}
		if jobs, after = append(jobs, job), job; ctx.Err() != nil {
			return errors.Join(ctx.Err(), cancel(jobs))
		}
	}
	for i, array := range arrays {
		states, err := p.wait(ctx, array, jobs[i], watcher.Progress)
		if err == nil {
			err = p.judge(ctx, array, jobs[i], states, watcher.Missing)
		}
		if err != nil {
			return errors.Join(err, cancel(jobs[i:]))
		}
		if i+1 < len(arrays) && failed(array, states) {
			// Its output is sound, but Slurm cancels what depends on it.
			p.Arrays = arrays[i+1:]
			if err := cancel(jobs[i+1:]); err != nil {
				return err
			}
			return p.Run(ctx, watcher)
		}
	}
	return nil
}

// wait returns the last state in which each task was seen.
func (p Plan) wait(ctx context.Context, array Array, job string, progress func(Status)) (map[int]string, error) {
	states := map[int]string{}
	for began, answered := time.Now(), time.Now(); ; {
		entries, err := p.queue(ctx)
		if err == nil {
			answered = time.Now()
			status := tally(entries, Status{Array: array.Name, Job: job, Size: len(array.Tasks)}, states)
			if progress(status); status.Ended == status.Size {
				return states, nil
			}
		} else if time.Since(answered) > outage {
			return nil, err
		}
		if err := sleep(ctx, min(firstPause+time.Since(began)/10, longestPause)); err != nil {
			return nil, err
		}
	}
}

// tally counts a task that has left the queue as ended.
func tally(entries []entry, status Status, states map[int]string) Status {
	status.Ended = status.Size
	for _, e := range entries {
		if e.job != status.Job {
			continue
		}
		if states[e.task] = e.state; e.ended() {
			continue
		}
		if status.Ended--; e.state == "PENDING" {
			status.Reason = e.reason
		} else {
			status.Running++
		}
	}
	return status
}

func failed(array Array, states map[int]string) bool {
	return slices.ContainsFunc(array.Tasks, func(task int) bool { return states[task] != completed })
}

func (p Plan) judge(ctx context.Context, array Array, job string, states map[int]string, missing func(string) []int) error {
	lost := missing(array.Name)
	for began := time.Now(); len(lost) > 0 && !failed(array, states) && time.Since(began) < fileDelay; lost = missing(array.Name) {
		if err := sleep(ctx, 3*time.Second); err != nil {
			return err
		}
	}
	if len(lost) == 0 {
		return nil
	}
	const mostShown = 5
	var text strings.Builder
	fmt.Fprintf(&text, "the %s stage failed in %d of %d tasks:", array.Name, len(lost), len(array.Tasks))
	for _, task := range lost[:min(len(lost), mostShown)] {
		state := states[task]
		if !slices.Contains(endStates, state) {
			state = "gone from the queue"
		}
		fmt.Fprintf(&text, "\n  %s task %d (job %s_%d): %s; log: %s\n    %s", array.Name, task, job, task, state, p.log(array, task), lastLine(p.log(array, task)))
	}
	if len(lost) > mostShown {
		fmt.Fprintf(&text, "\n  and tasks %s", ranges(lost[mostShown:]))
	}
	return fmt.Errorf("%s\nRun the same command again to redo only what is missing", &text)
}

func lastLine(log string) string {
	data, err := os.ReadFile(log)
	if err != nil {
		return "(there is no log: the task never began, or its node cannot write to that folder)"
	}
	text := strings.TrimSpace(string(data))
	if text == "" {
		return "(the log is empty)"
	}
	return text[strings.LastIndexByte(text, '\n')+1:]
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}
