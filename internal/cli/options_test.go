package cli

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/cobra"

	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

func readConfig(t *testing.T, text []byte) *options {
	t.Helper()
	path := filepath.Join(t.TempDir(), "config")
	if err := os.WriteFile(path, text, 0o666); err != nil {
		t.Fatal(err)
	}
	o := newOptions()
	cmd := new(app).command(&cobra.Command{}, initCommand, o, func(context.Context) error { return nil })
	cmd.SetArgs([]string{"-c", path})
	if err := cmd.Execute(); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return o
}

func TestEverySettingSurvivesAResultAndATemplate(t *testing.T) {
	want := spec.Settings{
		Outcome: "007", Treatment: "no", Treated: "1e3", Control: "null", Covariates: []string{"a,b", "*_x", "Δ 😀"},
		Exclude: []string{"#1"}, Categorical: []string{"~"}, Labeled: "On", Labels: filepath.Join(t.TempDir(), "l.csv"), ID: "a: b", Positive: "true",
		OutcomeModel: "forest:trees=2,min-leaf=5", PropensityModel: "boost", PropensityColumn: `"p"`, PredictionColumn: `a\n`, Strata: "it's",
		Method: spec.DRSS, Interval: spec.Wald, Compare: true, Estimand: spec.ATT, Sensitivity: true,
		By: "-", ByEach: "a,b", Cluster: "1.0", Weights: "a\u00a0# b", Folds: 3, FoldColumn: "0x1F", Repeats: 2, Seed: 1<<64 - 1, Level: 0.9, Clip: 1e-9, FitRows: "all",
		Reference: filepath.Join(t.TempDir(), "r.csv"), DesignStrata: "a,b", FPC: "N",
		Own: spec.Own{
			"predicted": "a.b", "threshold": json.Number("0"), "rank": true, "lowest-first": true, "total": true, "lift": true,
			"family": "poisson", "at": []float64{0.1, 1.0 / 3},
		},
		Where: []string{`a in ["x", 'y']`, "!b # c"}, Derive: []string{"z = a > 1 ? b : c"},
		Shares: true, Simultaneous: true, On: []string{"on"}, Width: 2.5, Budget: 10,
		DateOrder: "dmy", Delimiter: "\t", Decimal: ",", Encoding: "utf-8", Missing: []string{"-99,0", "?"}, Sheet: "2024", Records: "data.0", Skip: new(0),
		MissingIn: []string{"a=-1,9", `b: c="No, never"`}, AllRows: true,
	}
	for field, value := range reflect.ValueOf(want).Fields() {
		if value.IsZero() {
			t.Errorf("the test does not set %s", field.Name)
		}
	}
	res, err := json.Marshal(result.Result{Schema: result.Schema, Settings: want})
	if err != nil {
		t.Fatal(err)
	}
	o := readConfig(t, res)
	if diff := cmp.Diff(want, o.settings); diff != "" {
		t.Errorf("from a result:\n%s", diff)
	}
	if diff := cmp.Diff(want, readConfig(t, []byte(template(o, &table.Profile{}))).settings); diff != "" {
		t.Errorf("from init:\n%s", diff)
	}
}
