package stage

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"drss/internal/estimate"
	"drss/internal/estimate/estimand/list"
	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/io/output"
	"drss/internal/result"
	"drss/internal/spec/option"
	"drss/internal/table"
)

var update = flag.Bool("update", false, "write the fixtures of this Version again")

// Each fixture is a finished folder, with the result.json that the build which wrote it gave. This is the
// first version that has it, and every later version has it too.
var fixtures = map[string]int{
	"mean": 1, "groups": 1, "effect": 1, "paper": 1, "quantile": 1, "regress": 1,
	"ratio": 3, "rank": 3, "metrics": 3, "shares": 3, "outcomes": 3, "logistic": 3, "quantile-effect": 3,
	"strata": 3, "reference": 3, "domain": 4, "group-quantile": 4, "group-regress": 4, "by-each": 4,
}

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
	for name, first := range fixtures {
		for version := first; version <= Version; version++ {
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
				for k := range got.Estimates {
					got.Estimates[k].BinaryRange = nil // JSON does not hold it
				}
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
		return []any{r.Estimates, r.Comparisons, r.Tests, bounds, r.Data.Groups, r.Data.Population, r.Diagnostics.Repeats}
	}
	if diff := cmp.Diff(answers(want), answers(got), cmpopts.EquateApprox(1e-9, 1e-12), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

func TestEveryQuestionHasAFixture(t *testing.T) {
	has := map[string]bool{}
	for name, first := range fixtures {
		run, err := Open(fixture(first, name), nil)
		must(t, err)
		has[run.Manifest.Command] = true
	}
	for _, question := range list.All {
		if !has[question.Name] && !question.Plans {
			t.Errorf("drss %s has no fixture; see docs/contributing.md", question.Name)
		}
	}
}

func inputOf(t *testing.T, m Manifest) estimate.Input {
	t.Helper()
	open := func(path string) []table.Part {
		// The first fixtures were made from inside testdata.
		path = filepath.Join("testdata", strings.TrimPrefix(path, "testdata/"))
		files, err := input.Open(t.Context(), []string{path}, nil, cell.Options{})
		must(t, err)
		t.Cleanup(func() { files.Close() })
		return files.Parts
	}
	settings, err := m.DecodeSettings()
	must(t, err)
	in := estimate.Input{Command: m.Command, Settings: settings}
	in.Parts, in.Further = open(m.Inputs[0]), map[option.Name][]table.Part{}
	for _, file := range settings.Files() {
		if *file.Path != "" {
			in.Further[file.Option] = open(*file.Path)
		}
	}
	return in
}

func prepare(t *testing.T, m Manifest) *estimate.Job {
	t.Helper()
	job, err := estimate.Prepare(t.Context(), inputOf(t, m))
	must(t, err)
	return job
}

// writeFixture repeats the run of its first version, and stores the result of a local run beside it.
func writeFixture(t *testing.T, name string) {
	first, err := Open(fixture(fixtures[name], name), nil)
	dir := fixture(Version, name)
	must(t, err, os.RemoveAll(dir))
	job, ctx := prepare(t, first.Manifest), t.Context()
	run, err := Propose(dir, first.Manifest, output.Create)
	must(t, err)
	must(t, run.Begin(), run.Sample(ctx, job, Whole), run.Fit(ctx, job), run.Score(ctx, job, Whole, false))
	removeAll(run.list(kindSample, extension))
	local, err := estimate.Run(ctx, inputOf(t, first.Manifest))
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
	want, err := estimate.Run(t.Context(), inputOf(t, old.Manifest))
	must(t, err)
	wantSame(t, want, got)
	if diff := cmp.Diff(before, old.Files()); diff != "" {
		t.Error(diff)
	}
}
