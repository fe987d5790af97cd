package stage

import (
	"fmt"
	"strconv"
	"strings"
)

// A Task is one of Count nearly equal runs of the input files. Index is from 1.
type Task struct{ Index, Count int }

// Whole is the task that covers every file.
var Whole = Task{1, 1}

// ParseTask reads a task written as 3/16.
func ParseTask(text string) (Task, error) {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.ParseInt(before, 10, 32)
	count, countErr := strconv.ParseInt(after, 10, 32)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return Task{}, fmt.Errorf("must be I/N with I from 1 to N, such as 3/16, not %q", text)
	}
	return Task{int(index), int(count)}, nil
}

// Files returns the first and last of the task's files, counted from 1. With
// more tasks than files, some have none, and then last is less than first.
func (t Task) Files(files int) (first, last int) {
	return (t.Index-1)*files/t.Count + 1, t.Index * files / t.Count
}
