package cli

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"drss/internal/estimate"
	"drss/internal/slurm"
	"drss/internal/spec/option"
	"drss/internal/stage"
)

// answerOnSlurm runs sample, fit and score as jobs, and combines them here.
func (a *app) answerOnSlurm(ctx context.Context, command string, o *options) error {
	keep := o.dir != ""
	run, files, err := a.proposeRun(ctx, command, o)
	if err != nil {
		return err
	}
	o.compareForPage(command)
	// A misspelt column should not wait in the queue to be found out.
	if _, err := estimate.Prepare(ctx, newInput(command, o, files, &meter{})); err != nil {
		return err
	}
	o.tasks = min(o.tasks, len(run.Manifest.Parts))
	plan, err := slurmPlan(o, run)
	if err != nil {
		return err
	}
	if o.dryRun {
		return plan.Print(pipe{a.stdout})
	}
	if err := plan.CheckIdle(ctx); err != nil {
		return err
	}
	if err := begin(run, files); err != nil {
		return err
	}
	run.Tidy(o.tasks)
	if err := a.runJobs(ctx, o, run, plan); err != nil {
		return err
	}
	err = a.combine(ctx, o, run)
	if !keep && (err == nil || errors.Is(err, errStrict) || errors.Is(err, errUnmet)) {
		plan.RemoveLogs()
		run.Remove()
	}
	return err
}

func (a *app) runJobs(ctx context.Context, o *options, run *stage.Run, plan slurm.Plan) error {
	meter := a.newMeter(o)
	defer meter.stop()
	// An interrupted drss stays until its jobs are cancelled.
	ended := make(chan struct{})
	defer close(ended)
	if !a.atExit(func() { <-ended }) {
		return context.Canceled
	}
	alert := func(line string) { meter.above(func() { a.say("drss: %s", line) }) }
	err := plan.Run(ctx, slurm.Watcher{
		Missing: func(array string) []int { return pendingTasks(o, run)[array] },
		Inform: func(line string) {
			if !o.quiet {
				alert(line)
			}
		},
		Alert: alert,
		Progress: func(s slurm.Status) {
			line := fmt.Sprintf("%s: job %s, %d of %d tasks ended, %d running", s.Array, s.Job, s.Ended, s.Size, s.Running)
			if s.Running == 0 && s.Reason != "" {
				line += ", waiting for " + s.Reason
			}
			meter.show(line)
		},
	})
	if left := new(slurm.CancelError); ctx.Err() != nil && errors.As(err, &left) {
		meter.stop()
		a.say("drss: %v", left)
	}
	return err
}

func pendingTasks(o *options, run *stage.Run) map[string][]int {
	pending := run.Pending(o.tasks, o.scores != "", o.comparesForPage)
	return map[string][]int{"sample": pending.Sample, "fit": pending.Fit, "score": pending.Score}
}

func slurmPlan(o *options, run *stage.Run) (slurm.Plan, error) {
	program, programErr := os.Executable()
	here, hereErr := os.Getwd()
	dir, dirErr := filepath.Abs(run.Dir)
	cpus := 1
	if o.given[option.Workers].Items != nil {
		cpus = o.workers
	}
	plan := slurm.Plan{
		Name: fmt.Sprintf("drss-%.5x", sha256.Sum256([]byte(dir))), WorkDir: here, LogDir: dir,
		// Go's limit is a soft one, and Slurm kills a task that passes its own.
		Resources: slurm.Resources{Partition: o.partition, Account: o.account, Time: o.time, CPUs: cpus, MemoryMiB: (o.memory+o.memory/4)>>20 + 64},
	}
	pending := pendingTasks(o, run)
	array := func(name string, count int) slurm.Array {
		command := []string{program, "shard", name, "--dir", dir, "--workers", strconv.Itoa(cpus), "--memory", strconv.FormatInt(o.memory, 10)}
		if name == "score" && o.scores != "" {
			command = append(command, "--keep-rows")
		}
		if name == "fit" && o.comparesForPage {
			command = append(command, "--for-report")
		}
		return slurm.Array{Name: name, Command: command, Count: count, Tasks: pending[name]}
	}
	plan.Arrays = []slurm.Array{array("sample", o.tasks), array("fit", 0), array("score", o.tasks)}
	return plan, errors.Join(programErr, hereErr, dirErr, plan.Check())
}
