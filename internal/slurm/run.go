package slurm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	// A pause between polls is a third of the time so far, within these bounds. Each poll is
	// a call to the controller, which all users share.
	minPause, maxPause = 2 * time.Second, time.Minute
	// outage is how long the controller may be down, as for a restart.
	outage = 10 * time.Minute
	// fileDelay is how long NFS may take to show a file that a node has written.
	fileDelay = 90 * time.Second
)

// A Watcher follows a run.
type Watcher struct {
	Progress func(Status)
	// Inform takes news, such as the jobs' IDs, and Alert what needs someone to act.
	Inform, Alert func(string)
	// Missing lists the tasks of an array that have left no sound output. Files,
	// not job states, decide whether the run has succeeded.
	Missing func(array string) []int
}

// A chain is a plan on its way.
type chain struct {
	Plan
	Watcher
	start time.Time
	jobs  []*job
	done  int // how many of jobs have ended with their output
	// entries is the last answer of squeue, if polled says that there was one for these jobs.
	entries []entry
	polled  bool
	unsure  bool // an sbatch has failed, perhaps after it queued its job
}

// Run submits the arrays and waits for them. If a task fails, the others of its
// array run on, so that their work is kept. No job is left when Run returns.
func (p Plan) Run(ctx context.Context, watcher Watcher) error {
	c := &chain{Plan: p, Watcher: watcher, start: time.Now()}
	arrays := slices.DeleteFunc(slices.Clone(p.Arrays), func(a Array) bool { return len(a.Tasks) == 0 })
	for len(arrays) > 0 {
		err := c.submitAll(ctx, arrays)
		if err == nil {
			err = c.follow(ctx)
		}
		if err := errors.Join(err, c.cancelAll()); err != nil {
			return err
		}
		arrays = arrays[c.done:]
	}
	return nil
}

// follow waits for the jobs in turn. It stops short, with no error, where the rest must be
// submitted again: Slurm cancels what depends on a failed task, even one whose output is sound.
func (c *chain) follow(ctx context.Context) error {
	for i, j := range c.jobs {
		if err := c.wait(ctx, j); err != nil {
			return err
		}
		lost, err := c.awaitFiles(ctx, j)
		switch {
		case err != nil:
			return err
		case len(lost) > 0 && i > 0 && c.jobs[i-1].anyForgotten() && !c.began(j):
			return nil // the forgotten task must have failed
		case len(lost) > 0:
			return c.failure(j, lost)
		}
		c.done++
		if j.anyFailed(j.Tasks) {
			return nil
		}
	}
	return nil
}

// wait returns when no task of the job is waiting or running.
func (c *chain) wait(ctx context.Context, j *job) error {
	for {
		if c.polled {
			status := j.update(c.entries)
			c.Progress(status)
			c.explain(j, status.Reason)
			if status.Ended == status.Size {
				return nil
			}
		}
		if err := c.poll(ctx); err != nil {
			return err
		}
	}
}

// poll pauses, and then asks for the queue until the controller answers.
func (c *chain) poll(ctx context.Context) error {
	for began, told := time.Now(), false; ; told = true {
		if err := sleep(ctx, min(max(time.Since(c.start)/3, minPause), maxPause)); err != nil {
			return err
		}
		entries, err := c.queue(ctx, c.Arrays...)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil:
			c.entries, c.polled = entries, true
			return cancel(c.strays(entries))
		case time.Since(began) > outage:
			return err
		case !told:
			c.Inform(fmt.Sprintf("%v; trying again for %.0f minutes", err, outage.Minutes()))
		}
	}
}

// explain reports each reason for which a job waits, once.
func (c *chain) explain(j *job, reason string) {
	if reason == "" || slices.Contains(j.reasons, reason) {
		return
	}
	j.reasons = append(j.reasons, reason)
	if remedy := remedy(reason); remedy != "" {
		c.Alert(fmt.Sprintf("job %s (%s) cannot start as things stand: %s; drss waits in case that changes, "+
			"or else interrupt it and %s", j.id, j.Name, reason, remedy))
	} else {
		c.Inform(fmt.Sprintf("job %s (%s) is waiting: %s", j.id, j.Name, reason))
	}
}

// awaitFiles lists the tasks that have left no output. Unless one of them is known to
// have failed, their files may only be late.
func (c *chain) awaitFiles(ctx context.Context, j *job) ([]int, error) {
	for began := time.Now(); ; {
		lost := c.Missing(j.Name)
		if len(lost) == 0 || j.anyFailed(lost) || time.Since(began) >= fileDelay {
			return lost, nil
		}
		if err := sleep(ctx, 3*time.Second); err != nil {
			return nil, err
		}
	}
}
