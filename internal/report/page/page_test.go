package page

import (
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"drss/internal/estimate"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/estimate/estimator"
	"drss/internal/models/catalog"
	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/warning"
)

// sample is a mean of 10 with a naive answer of 20, under the default settings.
func sample(name string, groups, covariates int) *result.Result {
	entry := func(method, group string, value float64) result.Estimate {
		return result.Estimate{Name: "mean", Method: method, Group: group, Estimate: &value, StdError: new(1.0), CILow: new(value - 2), CIHigh: new(value + 2)}
	}
	settings, _ := estimate.Check("mean", spec.Settings{Outcome: name, Seed: 1, Repeats: 1})
	r := &result.Result{
		Command: "mean", Version: "1.2.3", Settings: settings, Data: result.Data{Rows: 5000, Labeled: 100, FitRows: 5000},
		Estimates: []result.Estimate{entry(spec.Calibrated, "", 10)}, Comparisons: []result.Estimate{entry(spec.LabeledMean, "", 20)},
	}
	r.Question = mean.Equation{}.Question(&estimator.Setup{})
	arm := result.ArmDiagnostics{Overlap: []result.OverlapBin{{Low: 0.001, High: 0.01, Labeled: 0.2, Others: 0.9}, {Low: 0.01, High: 0.1, Labeled: 0.8, Others: 0.1}}}
	for i := range 400 {
		arm.Predictions = append(arm.Predictions, result.Prediction{Predicted: float64(i), Observed: float64(i + i%7)})
	}
	for i := range covariates {
		r.Data.Covariates = append(r.Data.Covariates, name+strconv.Itoa(i))
		arm.Balance = append(arm.Balance, result.Balance{Term: name + strconv.Itoa(i), Before: 0.5, After: 0.1})
	}
	for i := range groups {
		group := name + strconv.Itoa(i)
		r.Settings.By, r.Data.Groups = name, append(r.Data.Groups, result.Count{Name: group, Rows: int64(i + 1), Labeled: 1})
		r.Estimates = append(r.Estimates, entry(spec.Calibrated, group, float64(i)))
		r.Warnings = append(r.Warnings, warning.Warning{Code: "few_labels", Message: "few labels in " + group})
	}
	r.Diagnostics.Arms = []result.ArmDiagnostics{arm}
	return r
}

var (
	svgElement = regexp.MustCompile(`(?s)<svg.*?</svg>`)
	anyTag     = regexp.MustCompile(`<[^>]*>`)
)

// written returns the page, whose charts must be sound XML with finite numbers.
func written(t rapid.TB, r *result.Result) string {
	t.Helper()
	var page strings.Builder
	if err := Write(&page, r); err != nil {
		t.Fatal(err)
	}
	for _, chart := range svgElement.FindAllString(page.String(), -1) {
		for decoder := xml.NewDecoder(strings.NewReader(chart)); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil {
				t.Fatalf("%v in %s", err, chart)
			}
			if element, ok := token.(xml.StartElement); ok {
				if attributes := fmt.Sprint(element.Attr); strings.Contains(attributes, "NaN") || strings.Contains(attributes, "Inf") {
					t.Fatalf("a chart has %s", attributes)
				}
			}
		}
	}
	return page.String()
}

func TestNamesAddNoMarkup(t *testing.T) {
	tags := func(t rapid.TB, name string) int {
		r := sample(name, 2, 2)
		r.Diagnostics.Arms[0].Predictions = nil
		return len(anyTag.FindAllString(written(t, r), -1))
	}
	want := tags(t, "y")
	piece := rapid.SampledFrom([]string{"<script>", "</svg>", "</pre>", "</title>", "<!--", "]]>", "a&b", "=1+1", `"`, "\n", "\x00", "\xff", "\u202e", "年齢", "{{.}}"})
	rapid.Check(t, func(t *rapid.T) {
		if got := tags(t, strings.Join(rapid.SliceOfN(piece, 1, 3).Draw(t, "name"), "")); got != want {
			t.Fatalf("%d tags, and %d with a plain name", got, want)
		}
	})
}

func TestLargeResultGivesSmallPage(t *testing.T) {
	page := written(t, sample(strings.Repeat("long name ", 50), 1000, 500))
	if len(page) > 200_000 {
		t.Errorf("the page has %d bytes", len(page))
	}
	for _, want := range []string{"the 40 largest of 1,000 subgroups", "name 999<", "995 more warnings", "name 499”"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestChartsAtAnyScale(t *testing.T) {
	for _, c := range [][2]float64{{0, 0}, {5, 0}, {1e15, 1}, {1e300, 1e299}, {-1e-300, 1e-301}, {1e9, 1e-6}} {
		r, center, spread := sample("y", 0, 1), c[0], c[1]
		e := &r.Estimates[0]
		*e.Estimate, *e.StdError, *e.CILow, *e.CIHigh, r.Comparisons = center, spread, center-spread, center+spread, nil
		r.Diagnostics.Arms[0].Predictions = []result.Prediction{{Predicted: center, Observed: center + spread}}
		if charts := len(svgElement.FindAllString(written(t, r), -1)); charts != 4 {
			t.Errorf("%v ± %v: %d charts, want 4", center, spread, charts)
		}
	}
}

func TestTickLabelsAreTheirValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width := math.Pow(10, rapid.Float64Range(-12, 14).Draw(t, "digits"))
		low := width * rapid.Float64Range(-50, 50).Draw(t, "offset")
		ticks := roundTicks(low, low+width)
		if len(ticks) < 2 {
			t.Fatalf("%v give no scale", ticks)
		}
		for _, tick := range ticks {
			if shown, _ := strconv.ParseFloat(strings.Replace(tick.Label, "−", "-", 1), 64); math.Abs(shown-tick.Value) > 1e-9*width {
				t.Fatalf("%v is labeled %s", tick.Value, tick.Label)
			}
		}
	})
}

func TestWordsFollowTheSettings(t *testing.T) {
	paperOnly := func(r *result.Result) {
		s := &r.Settings
		s.Method, s.Interval, s.OutcomeModel, s.PropensityModel = spec.DRSS, spec.Wald, "poly:degree=3", spec.Logistic
	}
	for name, c := range map[string]struct {
		change     func(*result.Result)
		has, lacks []string
	}{
		"default": {func(*result.Result) {},
			[]string{"is estimated at 10.0 (95% confidence interval 8.0 to 12.0)", "alone would give 20.0", "100 (2%)", "5 folds, with seed 1", "missing at random",
				"that paper: the blend of learners, the calibration and the guarded interval.", "10.1093/imaiai/iaad021"},
			[]string{"random sample", "cluster", "confounder", "--for-report"}},
		"the paper's": {paperOnly, []string{"polynomial linear regression (degree=3)"}, []string{"Added by drss", "then calibrated", "t quantile"}},
		"binary":      {func(r *result.Result) { paperOnly(r); r.Data.Binary = true }, []string{"polynomial logistic regression", "proportion"}, []string{"Wilson"}},
		"sampled and clipped": {func(r *result.Result) { r.Data.FitRows, r.Settings.Clip = 2000, 0.01 },
			[]string{"random sample of 2,000 rows", "under 0.01"}, []string{"No propensity was clipped"}},
		"nothing fitted": {func(r *result.Result) { r.Settings.PropensityColumn, r.Settings.PredictionColumn = "p", "m" },
			[]string{"known, and taken from “p”", "taken from “m”"}, []string{"cross-fitted", "blend", "At least one of the two"}},
		"no interval": {func(r *result.Result) {
			r.Settings.Method, r.Settings.Interval, r.Estimates[0].CILow = spec.IPW, spec.Wald, nil
		}, []string{"with no interval", "is not doubly robust"}, []string{"outcome was modelled", "sandwich"}},
	} {
		r := sample("y", 0, 2)
		c.change(r)
		r.Question = mean.Equation{}.Question(&estimator.Setup{Data: r.Data})
		page := html.UnescapeString(written(t, r))
		for _, text := range c.has {
			if !strings.Contains(page, text) {
				t.Errorf("%s: the page lacks %q", name, text)
			}
		}
		for _, text := range c.lacks {
			if strings.Contains(page, text) {
				t.Errorf("%s: the page says %q", name, text)
			}
		}
	}
}

func TestEveryChoiceHasWords(t *testing.T) {
	for _, method := range spec.Methods {
		if estimators[method] == "" {
			t.Errorf("the method %s has no description", method)
		}
	}
	for _, names := range [][]string{catalog.OutcomeNames, catalog.PropensityNames} {
		for _, name := range names {
			if words := report.Ingredients(result.LearnerFit{Learner: name})[0].Name; strings.Contains(words, "-") || words == name && name != "lasso" {
				t.Errorf("the learner %s has no description", name)
			}
		}
	}
}

func TestPathsLoseOnlyTheFoldersThatTheyShare(t *testing.T) {
	root := t.TempDir()
	for _, want := range [][]string{{"data.csv"}, {"2023/data.csv", "2024/data.csv"}, {"*/x.csv"}} {
		var paths []string
		for i := range want {
			want[i] = filepath.FromSlash(want[i])
			paths = append(paths, filepath.Join(root, want[i]))
		}
		if got := withoutFolders(paths); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestLongLabelsStayApart(t *testing.T) {
	const before, after = "The very long administrative region of the ", " and its outlying islands"
	names := []string{before + "east" + after, before + "west" + after, "short", "a-very-long-name-of-a-model" + minus + "another-long-name-of-a-model"}
	for i, label := range fittedLabels(names, 135) {
		if want := []string{"east", "west", "short", minus}[i]; !strings.Contains(label, want) || textWidth(label) > 135 {
			t.Errorf("%q is shown as %q", names[i], label)
		}
	}
}
