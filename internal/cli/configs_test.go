package cli

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"drss/internal/result"
)

// stdoutOf runs a command that must succeed.
func stdoutOf(t *testing.T, args ...string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	a := &app{stdin: strings.NewReader(""), stdout: &stdout, stderr: &stderr}
	if code := a.run(t.Context(), args); code != exitDone {
		t.Fatalf("drss %q: exit code %d: %s", args, code, &stderr)
	}
	return stdout.Bytes()
}

// The true values are those of testdata/README.md.
func TestExampleConfigsFindTheTruth(t *testing.T) {
	for command, truth := range map[string]float64{"mean": 58.91, "ate": -1.204} {
		var r result.Result
		if err := json.Unmarshal(stdoutOf(t, command, "-c", "../../configs/"+command+".yaml", "--repeats", "1", "-f", "json", "--strict"), &r); err != nil {
			t.Fatal(err)
		}
		got, naive, stdError := *r.Estimates[0].Estimate, *r.Comparisons[0].Estimate, *r.Estimates[0].StdError
		if math.Abs(got-truth) > 3*stdError || math.Abs(naive-truth) < 10*stdError {
			t.Errorf("%s: estimate %v, naive %v, standard error %v; the truth is %v", command, got, naive, stdError, truth)
		}
	}
}

func TestExampleSlurmConfig(t *testing.T) {
	scripts := string(stdoutOf(t, "mean", "-c", "../../configs/slurm.yaml", "--dry-run"))
	if n := strings.Count(scripts, "--time=0:30:00"); n != 3 {
		t.Errorf("%d of 3 stages have the config's time limit:\n%s", n, scripts)
	}
}
