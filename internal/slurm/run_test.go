package slurm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

var (
	errTimeOut = errors.New("sbatch: error: Batch job submission failed: Socket timed out on send/recv operation")
	stages     = []string{"sample", "fit", "score"}
)

// A cluster stands in for Slurm's commands. The tests run on synctest's clock, and never wait.
type cluster struct {
	jobs []*fakeJob // a job's ID is its position plus 1
	// state gives a job's "STATE|reason", or "" once it is forgotten.
	state func(j *fakeJob) string
	// before and after, unless nil, may fail a command before or after it has had its effect.
	before, after func(command string, calls int) error
	// written, unless nil, says whether a stage's file can be seen.
	written func(stage string) bool

	calls        map[string]int
	news, alerts []string
}

type fakeJob struct {
	id, stage, dependency string
	submitted             time.Time
	cancelled             bool
}

func (c *cluster) add(stage, dependency string) string {
	id := strconv.Itoa(len(c.jobs) + 1)
	c.jobs = append(c.jobs, &fakeJob{id: id, stage: stage, dependency: dependency, submitted: time.Now()})
	return id
}

func (c *cluster) call(_ context.Context, _, command string, args ...string) (out string, err error) {
	value := func(prefix string) string {
		_, rest, _ := strings.Cut(strings.Join(args, " "), prefix)
		return strings.Split(rest, " ")[0]
	}
	c.calls[command]++
	if c.before != nil {
		if err := c.before(command, c.calls[command]); err != nil {
			return "", err
		}
	}
	if command == "sbatch" {
		out = c.add(value("--job-name=run-"), value("afterok:"))
	}
	for _, j := range c.jobs {
		switch state := c.state(j); {
		case command == "scancel":
			j.cancelled = j.cancelled || slices.Contains(args, j.id)
		case command != "squeue" || state == "" || !strings.Contains(value("--name="), j.stage):
		case j.cancelled:
			out += j.id + "|1|CANCELLED|None\n"
		default:
			out += j.id + "|1|" + state + "\n"
		}
	}
	if c.after != nil {
		err = c.after(command, c.calls[command])
	}
	return out, err
}

// run runs the three stages, and interrupts them after a day.
func (c *cluster) run(t *testing.T) (err error) {
	plan := Plan{Name: "run", LogDir: t.TempDir()}
	for _, stage := range stages {
		plan.Arrays = append(plan.Arrays, Array{Name: stage, Tasks: []int{1}})
	}
	call, c.calls = c.call, map[string]int{}
	defer func() { call = execute }()
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithTimeout(t.Context(), 24*time.Hour)
		defer stop()
		err = plan.Run(ctx, Watcher{
			Progress: func(Status) {},
			Inform:   func(line string) { c.news = append(c.news, line) },
			Alert:    func(line string) { c.alerts = append(c.alerts, line) },
			Missing: func(stage string) []int {
				if c.written == nil || c.written(stage) {
					return nil
				}
				return []int{1}
			},
		})
	})
	return err
}

// want compares the jobs, each as STAGE<DEPENDENCY, with an x if it was cancelled.
func (c *cluster) want(t *testing.T, want string) {
	t.Helper()
	var jobs []string
	for _, j := range c.jobs {
		jobs = append(jobs, j.stage+"<"+j.dependency+map[bool]string{true: "x"}[j.cancelled])
	}
	if got := strings.Join(jobs, " "); got != want {
		t.Errorf("the jobs are %q, want %q", got, want)
	}
}

func (c *cluster) mustRun(t *testing.T, jobs string) {
	t.Helper()
	if err := c.run(t); err != nil {
		t.Error(err)
	}
	c.want(t, jobs)
}

func runsFor(duration time.Duration, end string) func(*fakeJob) string {
	return func(j *fakeJob) string {
		if time.Since(j.submitted) < duration {
			return "RUNNING|None"
		}
		return end
	}
}

func fails(command string, err error, calls ...int) func(string, int) error {
	return func(called string, n int) error {
		if called == command && slices.Contains(calls, n) {
			return err
		}
		return nil
	}
}

func TestPollsAreFew(t *testing.T) {
	for duration, limit := range map[time.Duration]int{time.Second: 1, time.Minute: 12, time.Hour: 75} {
		c := cluster{state: runsFor(duration, "COMPLETED|None")}
		c.mustRun(t, "sample< fit<1 score<2")
		if c.calls["squeue"] > limit || c.calls["scancel"] > 0 {
			t.Errorf("a run of %v made the calls %v", duration, c.calls)
		}
	}
}

func TestReasonsAreToldOnce(t *testing.T) {
	for reason, lasts := range map[string]bool{
		"PartitionConfig": true, "PartitionTimeLimit": true, "QOSMaxWallDurationPerJobLimit": true,
		"AssocMaxCpuPerJobLimit": true, "JobHeldAdmin": true, "Priority": false, "QOSMaxJobsPerUserLimit": false,
	} {
		c := cluster{state: func(*fakeJob) string { return "PENDING|" + reason }}
		if err := c.run(t); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: %v", reason, err)
		}
		c.want(t, "sample<x fit<1x score<2x")
		told := slices.Concat(c.news, c.alerts)
		if len(told) != 2 || (len(c.alerts) == 1) != lasts || !strings.Contains(told[0], "score as job 3") ||
			!strings.Contains(told[1], "job 1 (sample)") || !strings.Contains(told[1], reason) {
			t.Errorf("%s: news %q, alerts %q", reason, c.news, c.alerts)
		}
	}
}

func TestAForgottenJobIsJudgedByItsFile(t *testing.T) {
	c := &cluster{state: runsFor(time.Minute, "")}
	c.written = func(string) bool { return time.Since(c.jobs[0].submitted) > 2*time.Minute } // as on NFS
	c.mustRun(t, "sample< fit<1 score<2")

	c = &cluster{state: runsFor(time.Minute, ""), written: func(string) bool { return false }}
	if err := c.run(t); !strings.Contains(fmt.Sprint(err), "sample task 1 (job 1_1): gone from the queue") {
		t.Errorf("with no file: %v", err)
	}
}

func TestAFailureAfterTheOutputRestartsTheRest(t *testing.T) {
	for _, end := range []string{"NODE_FAIL|None", ""} {
		c := &cluster{state: func(j *fakeJob) string {
			switch j.id {
			case "1":
				return end
			case "2", "3":
				return "CANCELLED|DependencyNeverSatisfied"
			}
			return "COMPLETED|None"
		}}
		c.written = func(stage string) bool { return stage == "sample" || len(c.jobs) > 3 }
		c.mustRun(t, "sample< fit<1x score<2x fit< score<4")
	}
}

func TestATimeOutOfSbatch(t *testing.T) {
	state := runsFor(time.Minute, "COMPLETED|None")
	t.Run("before the job is queued", func(t *testing.T) {
		c := cluster{state: state, before: fails("sbatch", errTimeOut, 2, 3)}
		c.mustRun(t, "sample< fit<1 score<2")
	})
	t.Run("after it", func(t *testing.T) {
		c := cluster{state: state, after: fails("sbatch", errTimeOut, 2)}
		c.mustRun(t, "sample< fit<1 score<2")
	})
	t.Run("with a job that turns up late", func(t *testing.T) {
		c := &cluster{state: state, before: fails("sbatch", errTimeOut, 2)}
		c.after = func(command string, calls int) error {
			if command == "squeue" && calls == 1 {
				c.add("fit", "1")
			}
			return nil
		}
		c.mustRun(t, "sample< fit<1x fit<1 score<3")
	})
	t.Run("every time", func(t *testing.T) {
		c := cluster{state: state, before: fails("sbatch", errTimeOut, 2, 3, 4, 5)}
		if err := c.run(t); !errors.Is(err, errTimeOut) {
			t.Error(err)
		}
		c.want(t, "sample<x")
	})
}

func TestARefusalIsNotTriedAgain(t *testing.T) {
	refusal := errors.New("invalid partition")
	c := cluster{state: runsFor(time.Hour, ""), before: fails("sbatch", refusal, 2)}
	c.after = fails("scancel", errTimeOut, 1)
	if err := c.run(t); fmt.Sprint(err) != refusal.Error() || c.calls["sbatch"] != 2 {
		t.Errorf("got %v after the calls %v", err, c.calls)
	}
	c.want(t, "sample<x")
}
