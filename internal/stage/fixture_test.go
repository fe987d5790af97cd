package stage

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"drss/internal/estimate"
	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/io/output"
	"drss/internal/result"
	"drss/internal/spec"
)

var update = flag.Bool("update", false, "write the fixtures of this Version again")

// Each version has a finished folder for each of these runs on testdata/input, with the
// result.json that the build which wrote it gave.
var fixtures = []string{"mean", "groups", "effect", "paper", "quantile", "regress"}

func fixture(version int, name string) string {
	return filepath.Join("testdata", fmt.Sprint("version", version), name)
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// TestFixtures fails when a stored folder no longer gives its result. If that is one of a
// released Version, raise it and migrate the old form.
func TestFixtures(t *testing.T) {
	for version := 1; version <= Version; version++ {
		for _, name := range fixtures {
			dir := fixture(version, name)
			t.Run(dir, func(t *testing.T) {
				if *update && version == Version {
					writeFixture(t, name)
				}
				run, err := Open(dir, nil)
				must(t, err)
				got, err := run.Resume("later", false).Combine(nil)
				must(t, err)
				stored, err := os.ReadFile(filepath.Join(dir, "result.json"))
				var want result.Result
				must(t, err, json.Unmarshal(stored, &want))
				wantSame(t, &want, got)
			})
		}
	}
}

func wantSame(t *testing.T, want, got *result.Result) {
	t.Helper()
	answers := func(r *result.Result) []any {
		var bounds []result.Bound
		if r.Sensitivity != nil {
			bounds = r.Sensitivity.Bounds
		}
		return []any{r.Estimates, r.Comparisons, r.Tests, bounds, r.Data.Groups, r.Diagnostics.Repeats}
	}
	if diff := cmp.Diff(answers(want), answers(got), cmpopts.EquateApprox(1e-9, 1e-12), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

func prepare(t *testing.T, m Manifest) *estimate.Job {
	t.Helper()
	files, err := input.Open(t.Context(), []string{filepath.Join("testdata", "input")}, nil, cell.Options{})
	must(t, err)
	t.Cleanup(func() { files.Close() })
	var settings spec.Settings
	must(t, json.Unmarshal(m.Settings, &settings))
	job, err := estimate.Prepare(t.Context(), estimate.Input{Command: m.Command, Settings: settings, Parts: files.Parts})
	must(t, err)
	return job
}

// writeFixture repeats a run of version 1, and stores the result of a local run beside it.
func writeFixture(t *testing.T, name string) {
	first, err := Open(fixture(1, name), nil)
	dir := fixture(Version, name)
	must(t, err, os.RemoveAll(dir))
	job, ctx := prepare(t, first.Manifest), t.Context()
	run, err := Propose(dir, first.Manifest, output.Create)
	must(t, err)
	must(t, run.Begin(), run.Sample(ctx, job, Whole), run.Fit(ctx, job), run.Score(ctx, job, Whole, false))
	removeAll(run.list(kindSample, extension))
	local, err := job.Run(ctx, nil)
	must(t, err)
	stored, err := json.Marshal(local)
	must(t, err, os.WriteFile(filepath.Join(dir, "result.json"), stored, 0o666))
}

func TestAnUnfinishedRunOfAnotherBuildIsRedoneBesideIt(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(fixture(1, "groups"))), os.Remove(filepath.Join(dir, "score-000002.stage")))
	old, err := Open(dir, output.Create)
	must(t, err)
	before, run, job := old.Files(), old.Resume("later", false), prepare(t, old.Manifest)
	if run.Redoes != old {
		t.Fatal("the run goes on with another build's models")
	}
	must(t, run.Begin(), run.Score(t.Context(), job, Whole, false))
	got, err := old.Resume("later", false).Combine(nil)
	must(t, err)
	want, err := job.Run(t.Context(), nil)
	must(t, err)
	wantSame(t, want, got)
	if diff := cmp.Diff(before, old.Files()); diff != "" {
		t.Error(diff)
	}
}
