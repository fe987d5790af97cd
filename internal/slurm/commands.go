package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"drss/internal/spec/option"
)

// endStates are those of squeue(1) that a job does not leave.
var endStates = []string{completed, "BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "SPECIAL_EXIT", "TIMEOUT"}

const completed = "COMPLETED"

// An entry is one task in the queue.
type entry struct {
	job           string // the array's ID
	task          int    // 0 for tasks that were cancelled together before they began
	state, reason string
}

func (e entry) ended() bool { return slices.Contains(endStates, e.state) }

// unwanted starts the variables that would hide our jobs from squeue or
// scancel, make sbatch block, or change the settings of a task.
var unwanted = []string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "DRSS_"}

func call(ctx context.Context, stdin, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	var complaint strings.Builder
	command := exec.CommandContext(ctx, name, args...)
	command.Stdin, command.Stderr = strings.NewReader(stdin), &complaint
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(unwanted, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	out, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%s is not on the PATH; run this where Slurm jobs are submitted, or use %s local",
			name, option.Executor)
	}
	if err != nil {
		return "", fmt.Errorf("%s failed: %s", name, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
	}
	return string(out), nil
}

// submit is never cut short, or a job could be queued that nobody cancels.
func (p Plan) submit(array Array, after string) (job string, err error) {
	out, err := call(context.Background(), p.script(array), "sbatch", p.options(array, after)...)
	if err != nil {
		return "", err
	}
	// A site's filter may print lines before the ID, and ";cluster" may follow it.
	out = strings.TrimSpace(out)
	job, _, _ = strings.Cut(out[strings.LastIndexByte(out, '\n')+1:], ";")
	if _, err := strconv.ParseUint(job, 10, 64); err != nil {
		return "", fmt.Errorf("sbatch answered %q, which is not a job ID", out)
	}
	return job, nil
}

// queue asks by name, since squeue fails on the ID of a job that it has forgotten.
func (p Plan) queue(ctx context.Context) ([]entry, error) {
	var names []string
	for _, array := range p.Arrays {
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

// live lists the plan's jobs that are waiting or running.
func (p Plan) live(ctx context.Context) ([]string, error) {
	entries, err := p.queue(ctx)
	var jobs []string
	for _, e := range entries {
		if !e.ended() && e.state != "COMPLETING" && !slices.Contains(jobs, e.job) {
			jobs = append(jobs, e.job)
		}
	}
	return jobs, err
}

// CheckIdle refuses to repeat a plan whose earlier jobs are still at work.
func (p Plan) CheckIdle(ctx context.Context) error {
	jobs, err := p.live(ctx)
	if len(jobs) > 0 {
		return fmt.Errorf("an earlier attempt at this run is still in the queue; run the command again when it has ended, or stop it with: scancel %s", strings.Join(jobs, " "))
	}
	return err
}

func cancel(jobs []string) error {
	if len(jobs) == 0 {
		return nil
	}
	if _, err := call(context.Background(), "", "scancel", append([]string{"--quiet"}, jobs...)...); err != nil {
		return &CancelError{jobs, err}
	}
	return nil
}

// A CancelError means that jobs may have been left in the queue.
type CancelError struct {
	jobs  []string
	cause error
}

func (e *CancelError) Error() string {
	return fmt.Sprintf("%v; stop the jobs with: scancel %s", e.cause, strings.Join(e.jobs, " "))
}
