package cli

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// codedTable is fragileTable with an outcome of the codes 1 and 2, which have these labels.
func codedTable(one, two string) (testTable, testColumn) {
	source, truth := fragileTable()
	source[0].labels = map[float64]string{1: one, 2: two}
	for i, y := range truth.numbers {
		truth.numbers[i] = 1 + math.Floor(min(max(y-6, 0), 1))
		if source[0].cell(i) != nil {
			source[0].numbers[i] = truth.numbers[i]
		}
	}
	return source, truth
}

// inWords returns a column of the codes 1, 2 and so on with these codes in their place.
func (c testColumn) inWords(codes ...string) testColumn {
	out := testColumn{name: c.name, words: make([]string, len(c.numbers)), wordLabels: map[string]string{}}
	for i, number := range c.numbers {
		if !math.IsNaN(number) {
			out.words[i] = codes[min(int(number), len(codes))-1]
		}
	}
	for number, label := range c.labels {
		out.wordLabels[codes[min(int(number), len(codes))-1]] = label
	}
	return out
}

// refuse gives every seventh row the code 9, if it has an outcome.
func refuse(outcome *testColumn) {
	for i := 0; i < len(outcome.numbers); i += 7 {
		if outcome.cell(i) != nil {
			outcome.numbers[i] = 9
		}
	}
}

func TestValueLabelsKeepTheirMeaningInThePicks(t *testing.T) {
	source, truth := fragileTable()
	for _, by := range []string{"sex", "region", "smokes", "sex,smokes", "region,sex"} {
		t.Run("by "+by, func(t *testing.T) { roundTrip(t, source, truth, ".dta", ".csv", quickly("-y y --by "+by)...) })
	}
	for name, c := range map[string]struct{ one, two, flags string }{
		"yes and no": {"Yes", "No", ""}, "by label": {"Alive", "Dead", "--positive Dead"},
		"by code": {"Alive", "Dead", "--positive 2"}, "no by code": {"Yes", "No", "--positive 2"},
	} {
		t.Run(name, func(t *testing.T) {
			source, truth := codedTable(c.one, c.two)
			roundTrip(t, source, truth, ".sav", ".csv", quickly("-y y "+c.flags)...)
		})
	}
}

func TestLabeledStringsKeepTheirMeaningInThePicks(t *testing.T) {
	for _, c := range []struct{ codes, one, two, flags string }{
		{"1 2", "No", "Yes", ""}, {"1 2", "No", "Yes", "--positive Yes"}, {"1 2", "No", "Yes", "--positive 2"},
		{"A B", "No", "Yes", "--by sex"}, {"N Y", "No", "Yes", "--positive Yes --by smokes"},
		{"A D", "Alive", "Dead", "--positive Dead --by region"}, {"A D", "Alive", "Dead", "--positive D"},
		{"01 02", "Yes", "No", "--by smokes"}, {"01 02", "Alive", "Dead", "--positive 02"},
	} {
		source, truth := codedTable(c.one, c.two)
		source[0], truth = source[0].inWords(strings.Fields(c.codes)...), truth.inWords(strings.Fields(c.codes)...)
		for name, codes := range map[string]string{"sex": "M F", "smokes": "01 02", "region": "1 2 3 X", "band": "a b c"} {
			*source.column(name) = source.column(name).inWords(strings.Fields(codes)...)
		}
		for _, picksEnding := range []string{".csv", ".parquet"} {
			t.Run(fmt.Sprint(c, " to ", picksEnding), func(t *testing.T) {
				roundTrip(t, source, truth, ".sav", picksEnding, quickly("-y y "+c.flags)...)
			})
		}
	}
}

func TestThePicksHaveTheReadersGaps(t *testing.T) {
	for name, labels := range map[string]map[float64]string{
		"a code for none":            {1: "Low", 7: "High", 99: "None"},
		"a point apart from the run": {1: "Awake", 2: "Drowsy", 7: "Asleep"},
	} {
		t.Run(name, func(t *testing.T) {
			source, truth := fragileTable()
			source.column("mood").labels = labels
			roundTrip(t, source, truth, ".dta", ".csv", quickly("-y y")...)
		})
	}
}

func TestMarksOfAColumnComeThroughThePrintedCommand(t *testing.T) {
	t.Run("a label with a comma", func(t *testing.T) {
		source, truth := fragileTable()
		source.column("region").labels[9] = "West, once"
		roundTrip(t, source, truth, ".dta", ".csv", append(quickly("-y y --missing-in plant=0"), "--missing-in", "region=West, once")...)
	})
	for _, flags := range []string{"--positive 2 --missing-in y=Refused", "--positive 2 --missing Refused", "--positive Dead --missing-in y=9"} {
		t.Run(flags, func(t *testing.T) {
			source, truth := codedTable("Alive", "Dead")
			source[0].labels[9] = "Refused"
			refuse(&source[0])
			refuse(&truth)
			roundTrip(t, source, truth, ".sav", ".csv", quickly("-y y "+flags)...)
		})
	}
}

// splitLabels moves the outcomes after the first rows into a file of labels, as codes or spelled out.
func splitLabels(t *testing.T, source testTable, isSpelled bool) (tablePath, labelsPath string) {
	const firstRows = 100
	tablePath, labelsPath = filepath.Join(t.TempDir(), "t.sav"), filepath.Join(t.TempDir(), "labels.csv")
	source, moved := slices.Clone(source), testColumn{name: "y", words: make([]string, source.rows())}
	source[0].numbers = slices.Clone(source[0].numbers)
	for i := firstRows; i < source.rows(); i++ {
		code := source[0].numbers[i]
		moved.words[i], source[0].numbers[i] = fmt.Sprint(code), math.NaN()
		if isSpelled {
			moved.words[i] = source[0].labels[code]
		}
	}
	source.save(t, tablePath)
	testTable{*source.column("key"), moved}.save(t, labelsPath)
	return tablePath, labelsPath
}

func TestAFileOfLabelsIsReadByTheTablesValueLabels(t *testing.T) {
	source, _ := codedTable("No", "Yes")
	source[0].labels[9] = "Refused"
	refuse(&source[0])
	whole := filepath.Join(t.TempDir(), "whole.sav")
	source.save(t, whole)
	for _, flags := range []string{
		"--missing-in y=Refused", "--positive Yes --missing Refused", "--positive 2 --missing-in y=9", "--positive No --missing 9",
	} {
		given := quickly("-y y -x age " + flags)
		for _, isSpelled := range []bool{false, true} {
			t.Run(fmt.Sprint(flags, " spelled ", isSpelled), func(t *testing.T) {
				in, labels := splitLabels(t, source, isSpelled)
				joined := slices.Concat([]string{in, "--labels", labels}, given)
				sameAnswers(t, resultOf(t, slices.Concat([]string{"mean", whole}, given)...), resultOf(t, append([]string{"mean"}, joined...)...))

				// The picks are not labeled, so their plain mean is that of the labels so far.
				printed := printedCommand(t, slices.Concat([]string{"plan", "--budget", "9", "--picks", in + ".csv"}, joined)...)
				want := resultOf(t, slices.Concat([]string{"mean", whole, "--method", "labeled-mean"}, given)...)
				sameAnswers(t, want, resultOf(t, append(printed, "--method", "labeled-mean")...))
			})
		}
	}
}

func TestALabelThatIsMissingBlanksItsCodeInAStackedFile(t *testing.T) {
	source, _ := codedTable("No", "Yes")
	source = source[:2]
	source[0].labels[9] = "Refused"
	refuse(&source[0])
	path := func(name string) string { return filepath.Join(t.TempDir(), name) }
	first, second, coded, spelled := path("a.sav"), path("b.sav"), path("b.csv"), path("c.csv")
	source.save(t, first)
	source.save(t, second)
	source.save(t, coded)
	testTable{source[0].inWords("No", "Yes", "Refused"), source[1]}.save(t, spelled)
	for _, marks := range []string{"--missing=Refused", "--missing-in=y=Refused", "--missing-in=y=9"} {
		for _, other := range []string{coded, spelled} {
			flags := []string{"-y", "y", "--positive", "Yes", "--outcome-model", "ridge", "--repeats", "1", marks}
			want := resultOf(t, append([]string{"mean", first, second}, flags...)...)
			sameAnswers(t, want, resultOf(t, append([]string{"mean", first, other}, flags...)...))
		}
	}
}

func TestLevelsOfTextCodesGoByTheirLabels(t *testing.T) {
	source, _ := fragileTable()
	*source.column("sex") = source.column("sex").inWords("M", "F")
	path := filepath.Join(t.TempDir(), "t.sav")
	source.save(t, path)
	out := runHere(t, "mean", path, "-y", "y", "-x", "sex", "--outcome-model", "linear", "--repeats", "1", "-f", "json")
	if !strings.Contains(out, `"sex=Female"`) && !strings.Contains(out, `"sex=Male"`) {
		t.Errorf("the balance names no level by its label:\n%s", out)
	}
}
