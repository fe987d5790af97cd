package slurm

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// A job is an array that has been submitted.
type job struct {
	Array
	id string
	// states holds the last state in which each task was seen.
	states map[int]string
	// reasons are those for waiting that have been reported.
	reasons []string
}

// Status is how far one array has come.
type Status struct {
	Array, Job           string
	Ended, Running, Size int
	Reason               string // why tasks are waiting, if Slurm has said
}

// update notes the tasks' states. It counts a task that has left the queue as ended.
func (j *job) update(entries []entry) Status {
	status := Status{Array: j.Name, Job: j.id, Ended: len(j.Tasks), Size: len(j.Tasks)}
	for _, e := range entries {
		if e.job != j.id {
			continue
		}
		j.states[e.task] = e.state
		if hasEnded(e.state) {
			continue
		}
		status.Ended--
		if e.state != "PENDING" {
			status.Running++
		} else if e.reason != "None" && e.reason != "Dependency" {
			status.Reason = e.reason
		}
	}
	return status
}

// end is the state in which a task ended, or "" if Slurm forgot it before that was seen.
func (j *job) end(task int) string {
	if hasEnded(j.states[task]) {
		return j.states[task]
	}
	if hasFailed(j.states[0]) {
		return j.states[0]
	}
	return ""
}

func (j *job) anyFailed(tasks []int) bool {
	return slices.ContainsFunc(tasks, func(task int) bool { return hasFailed(j.end(task)) })
}

func (j *job) anyForgotten() bool {
	return slices.ContainsFunc(j.Tasks, func(task int) bool { return j.end(task) == "" })
}

// began reports whether any task has left a log.
func (p Plan) began(j *job) bool {
	return slices.ContainsFunc(j.Tasks, func(task int) bool {
		_, err := os.Stat(p.log(j.Array, task))
		return err == nil
	})
}

// failure names the tasks that have left no output.
func (p Plan) failure(j *job, lost []int) error {
	const maxShown = 5
	var text strings.Builder
	fmt.Fprintf(&text, "the %s stage failed in %d of %d tasks:", j.Name, len(lost), len(j.Tasks))
	for _, task := range lost[:min(len(lost), maxShown)] {
		state, log := j.end(task), p.log(j.Array, task)
		if state == "" {
			state = "gone from the queue"
		}
		fmt.Fprintf(&text, "\n  %s task %d (job %s_%d): %s; log: %s\n    %s",
			j.Name, task, j.id, task, state, log, lastLine(log))
	}
	if len(lost) > maxShown {
		fmt.Fprintf(&text, "\n  and tasks %s", ranges(lost[maxShown:]))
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
