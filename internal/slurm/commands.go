package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"drss/internal/spec/option"
)

// unwanted starts the variables that would hide our jobs from squeue or
// scancel, make sbatch block, or change the settings of a task.
var unwanted = []string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "DRSS_"}

// call runs one of Slurm's commands. Tests put a cluster of their own in its place.
var call = execute

func execute(ctx context.Context, stdin, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	var complaint strings.Builder
	command := exec.CommandContext(ctx, name, args...)
	command.Stdin, command.Stderr = strings.NewReader(stdin), &complaint
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(unwanted, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	command.Env = append(command.Env, "SLURM_UMASK=0077") // a log may quote a row
	command.WaitDelay = time.Second                       // a site's wrapper may leave a child with our pipes
	shield(command)
	out, err := command.Output()
	switch {
	case err == nil, errors.Is(err, exec.ErrWaitDelay):
		return string(out), nil
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s is not on the PATH; run this where Slurm jobs are submitted, or use %s local",
			name, option.Executor)
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return "", fmt.Errorf("%s timed out", name)
	}
	return "", fmt.Errorf("%s failed: %s", name, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
}

// passingFaults are in the complaints about a controller that is busy or restarting.
var passingFaults = []string{
	"timed out", "Unable to contact slurm controller", "Zero Bytes were transmitted", "temporarily", "standby mode",
	"Connection refused", "Connection reset",
}

func isPassing(err error) bool {
	return err != nil &&
		slices.ContainsFunc(passingFaults, func(fault string) bool { return strings.Contains(err.Error(), fault) })
}

var retryPauses = []time.Duration{2 * time.Second, 6 * time.Second, 20 * time.Second}

// retry tries again after a fault that may pass.
func retry(ctx context.Context, try func() error) error {
	err := try()
	for i := 0; i < len(retryPauses) && isPassing(err); i++ {
		if err = sleep(ctx, retryPauses[i]); err == nil {
			err = try()
		}
	}
	return err
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}

// cancel is never cut short.
func cancel(jobs []string) error {
	if len(jobs) == 0 {
		return nil
	}
	ctx := context.Background()
	err := retry(ctx, func() error {
		_, err := call(ctx, "", "scancel", append([]string{"--quiet"}, jobs...)...)
		return err
	})
	if err != nil {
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
