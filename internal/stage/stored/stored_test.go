package stored

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"drss/internal/estimate"
	"drss/internal/estimate/estimand/glm"
	"drss/internal/estimate/estimand/metrics"
	"drss/internal/estimate/estimand/quantile"
	"drss/internal/estimate/estimand/rank"
	"drss/internal/estimate/survey"
)

// describe lists the exported fields of a type, as gob matches them.
func describe(t *testing.T, path string, of reflect.Type, home string, within []reflect.Type) (lines []string) {
	switch {
	case of.Kind() == reflect.Pointer:
		return describe(t, path, of.Elem(), home, within)
	case of.Kind() == reflect.Slice:
		return describe(t, path+"[]", of.Elem(), home, within)
	case of.Kind() != reflect.Struct || slices.Contains(within, of) || of == reflect.TypeFor[Learner]():
		return []string{fmt.Sprint(path, " ", of.Kind())}
	case of.PkgPath() != home:
		t.Errorf("%s is a %v, which another package may change", path, of)
	}
	for field := range of.Fields() {
		if field.IsExported() {
			lines = append(lines, describe(t, path+"."+field.Name, field.Type, home, append(within, of))...)
		}
	}
	return lines
}

// The equations that have fields are listed here. To add a field, add its line to the file.
func TestStoredFieldsKeepTheirNamesAndTypes(t *testing.T) {
	var lines []string
	for _, value := range []any{Summary{}, Sums{}, glm.Equation{}, metrics.Equation{}, quantile.Equation{}, rank.Equation{}} {
		of := reflect.TypeOf(value)
		lines = append(lines, describe(t, of.String(), of, of.PkgPath(), nil)...)
	}
	listed, err := os.ReadFile("testdata/fields.txt")
	if err != nil {
		t.Fatal(err)
	}
	released := strings.Split(strings.TrimSpace(string(listed)), "\n")
	for _, line := range released {
		if !slices.Contains(lines, strings.TrimSpace(line)) {
			t.Errorf("stage files hold %s, which would now be lost", line)
		}
	}
	for _, line := range lines {
		if !slices.ContainsFunc(released, func(known string) bool { return strings.TrimSpace(known) == line }) {
			t.Errorf("add to testdata/fields.txt: %s", line)
		}
	}
}

// notStored lists the working fields that come from the settings or from the sums.
var notStored = []string{
	"Setup.Design", "Setup.Tuning", "Settings.Own", "Summary.Equation",
	"Target.Function", "Count.By", "Data.Clusters", "Data.Groups", "Data.Outcomes", "Data.DesignStrata", "Data.Population",
	"Diagnostics.EffectiveSampleSize", "Diagnostics.Repeats", "Diagnostics.SeedMargin", "ArmDiagnostics.Outcome",
	"ArmDiagnostics.EffectiveSampleSize", "ArmDiagnostics.HeaviestShare", "ArmDiagnostics.HeaviestRows",
}

// fill gives every field that should be stored a value that is not zero.
func fill(v reflect.Value, depth int) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), depth)
	case reflect.Slice:
		if depth < 4 {
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			fill(v.Index(0), depth+1)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && !slices.Contains(notStored, v.Type().Name()+"."+field.Name) {
				fill(value, depth)
			}
		}
	case reflect.String:
		v.SetString("7")
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(7).Convert(v.Type()))
	}
}

func throughGob[T any](t *testing.T, value *T) *T {
	var file bytes.Buffer
	decoded := new(T)
	if err := gob.NewEncoder(&file).Encode(value); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewDecoder(&file).Decode(decoded); err != nil {
		t.Fatal(err)
	}
	return decoded
}

func TestEveryWorkingFieldIsStored(t *testing.T) {
	var summary estimate.Summary
	var sums estimate.Sums
	fill(reflect.ValueOf(&summary).Elem(), -1)
	fill(reflect.ValueOf(&sums).Elem(), 0)
	summary.Setup.Others[0].Others = nil
	form, err := NewSummary(&summary)
	if err != nil {
		t.Fatal(err)
	}
	restored, err := throughGob(t, form).Restore()
	if err != nil {
		t.Fatal(err)
	}
	for _, setup := range restored.Setup.All() {
		setup.Design, setup.Tuning = nil, nil
	}
	if diff := cmp.Diff(&summary, restored); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(&sums, throughGob(t, NewSums(&sums)).Restore(), cmpopts.IgnoreUnexported(survey.ClusterSums{})); diff != "" {
		t.Error(diff)
	}
}
