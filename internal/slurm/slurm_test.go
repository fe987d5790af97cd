package slurm

import (
	"strings"
	"testing"
)

// The tests on a real cluster are scripts in internal/cli/testdata/slurm.

func TestPrintChainsOnlyThePendingArrays(t *testing.T) {
	plan := Plan{Name: "run", WorkDir: "/it's", LogDir: "/50%", Resources: Resources{Account: "a b", CPUs: 2}, Arrays: []Array{
		{Name: "sample", Count: 9},
		{Name: "fit", Command: []string{"drss", "fit"}, Tasks: []int{1}},
		{Name: "score", Command: []string{"drss", "$x"}, Count: 9, Tasks: []int{1, 2, 3, 5, 8, 9}},
	}}
	var text strings.Builder
	if err := plan.Print(&text); err != nil {
		t.Fatal(err)
	}
	for want, times := range map[string]int{
		"sample": 0, "--dependency": 1, "afterok:<fit>": 1, "--array=1-3,5,8-9 ": 1, "'--account=a b'": 2,
		"--error=/50%%/": 2, "--partition": 0,
		`cd '/it'\''s' || exit`: 2, `exec drss '$x' --task "$SLURM_ARRAY_TASK_ID/9"`: 1,
	} {
		if got := strings.Count(text.String(), want); got != times {
			t.Errorf("%q appears %d times, want %d, in\n%s", want, got, times, &text)
		}
	}
}

func TestStatus(t *testing.T) {
	// Task 6 has left the queue, and job 8 is another stage.
	queue := "7|1|COMPLETED|None\n7|2|OUT_OF_MEMORY|OutOfMemory\n7|3|COMPLETING|None\n7|4|RUNNING|None\n7|5|PENDING|Priority\n8|1|PENDING|Dependency\n"
	j := job{Array: Array{Tasks: []int{1, 2, 3, 4, 5, 6}}, id: "7", states: map[int]string{}}
	got := j.update(parseQueue(queue))
	if want := (Status{Job: "7", Size: 6, Ended: 3, Running: 2, Reason: "Priority"}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if j.anyFailed([]int{1, 3, 4, 5, 6}) || !j.anyFailed([]int{2}) {
		t.Errorf("only task 2 has failed in %v", j.states)
	}
}
