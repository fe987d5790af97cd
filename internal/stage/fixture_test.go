package stage

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"drss/internal/estimate"
	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/io/output"
)

var update = flag.Bool("update", false, "write the stage files of TestFixture again")

// TestFixture fails when stage files of this Version no longer give their
// result. Then raise Version, and run it with -update.
func TestFixture(t *testing.T) {
	dir := filepath.Join("testdata", fmt.Sprint("version", Version))
	if *update {
		writeFixture(t, dir)
	}
	run, err := Open(dir, nil)
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("there is no %s; write it with -update", dir)
	}
	must(t, err)
	got, err := run.Combine(nil)
	must(t, err)
	stored, err := os.ReadFile(filepath.Join(dir, "estimates.json"))
	must(t, err)
	var want []estimate.Estimate
	must(t, json.Unmarshal(stored, &want))
	if diff := cmp.Diff(want, got.Estimates, cmpopts.EquateApprox(1e-9, 0)); diff != "" {
		t.Error(diff)
	}
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// writeFixture stores the stages of a small run, and its estimates as a local
// run gives them.
func writeFixture(t *testing.T, dir string) {
	random, inputs := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	settings := estimate.Settings{Outcome: "y", OutcomeModel: "linear", PropensityModel: "logistic", Seed: 1}
	manifest, err := NewManifest("fixture", estimate.CommandMean, settings, nil)
	must(t, err)
	for _, name := range []string{"1.csv", "2.csv"} {
		var text strings.Builder
		text.WriteString("y,x\n")
		for range 100 {
			x := random.Float64()
			if random.Float64() < 0.3+0.4*x {
				fmt.Fprintf(&text, "%.3f", x+random.NormFloat64())
			}
			fmt.Fprintf(&text, ",%.3f\n", x)
		}
		must(t, os.WriteFile(filepath.Join(inputs, name), []byte(text.String()), 0o666))
		manifest.Parts = append(manifest.Parts, Source{Name: name})
	}
	files, err := input.Open(t.Context(), []string{inputs}, nil, cell.Options{})
	must(t, err, os.RemoveAll(dir))
	defer files.Close()
	job, err := estimate.Prepare(t.Context(), estimate.Input{Command: manifest.Command, Settings: settings, Parts: files.Parts, Workers: 1})
	must(t, err)
	run, err := Propose(dir, manifest, output.Create)
	must(t, err)
	must(t, run.Begin(), run.Sample(t.Context(), job, Whole), run.Fit(t.Context(), job), run.Score(t.Context(), job, Whole, false))
	local, err := job.Run(t.Context(), nil)
	must(t, err)
	estimates, err := json.MarshalIndent(local.Estimates, "", "  ")
	must(t, err, os.WriteFile(filepath.Join(dir, "estimates.json"), estimates, 0o666))
}
