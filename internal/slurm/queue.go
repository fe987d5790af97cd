package slurm

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

const completed = "COMPLETED"

// failedStates are the other states of squeue(1) that a job does not leave.
var failedStates = []string{
	"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED",
	"SPECIAL_EXIT", "TIMEOUT",
}

func hasFailed(state string) bool { return slices.Contains(failedStates, state) }

func hasEnded(state string) bool { return state == completed || hasFailed(state) }

// An entry is one task in the queue.
type entry struct {
	job           string // the array's ID
	task          int    // 0 for tasks that were cancelled together before they began
	state, reason string
}

// queue lists the arrays' tasks. It asks by name, since squeue fails on the ID of a job
// that it has forgotten.
func (p Plan) queue(ctx context.Context, arrays ...Array) ([]entry, error) {
	var names []string
	for _, array := range arrays {
		names = append(names, p.jobName(array))
	}
	out, err := call(ctx, "", "squeue", "--noheader", "--all", "--array", "--states=all", "--format=%F|%K|%T|%r",
		"--user="+strconv.Itoa(os.Getuid()), "--name="+strings.Join(names, ","))
	return parseQueue(out), err
}

func parseQueue(out string) []entry {
	var entries []entry
	for line := range strings.Lines(out) {
		if fields := strings.SplitN(strings.TrimSpace(line), "|", 4); len(fields) == 4 {
			task, _ := strconv.Atoi(fields[1])
			entries = append(entries, entry{fields[0], task, fields[2], fields[3]})
		}
	}
	return entries
}

// live lists the jobs that are waiting or running.
func live(entries []entry) (jobs []string) {
	for _, e := range entries {
		if !hasEnded(e.state) && e.state != "COMPLETING" && !slices.Contains(jobs, e.job) {
			jobs = append(jobs, e.job)
		}
	}
	return jobs
}

// CheckIdle refuses to repeat a plan whose earlier jobs are still at work.
func (p Plan) CheckIdle(ctx context.Context) error {
	return retry(ctx, func() error {
		entries, err := p.queue(ctx, p.Arrays...)
		if jobs := live(entries); len(jobs) > 0 {
			return fmt.Errorf("an earlier attempt at this run is still in the queue; run the command again when it "+
				"has ended, or stop it with: scancel %s", strings.Join(jobs, " "))
		}
		return err
	})
}
