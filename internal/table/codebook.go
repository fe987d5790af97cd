package table

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
)

// ValueLabels name some of a column's numbers, as Stata and SPSS do.
type ValueLabels map[float64]string

func (l ValueLabels) codes() []float64 { return slices.Sorted(maps.Keys(l)) }

var codePrefix = regexp.MustCompile(`^[\[(]?(-?\d+)(?:[\]).:=]| ?[-=] | ) *(\pL.*)$`)

// wording returns a code's label, folded, less the code that may precede it, as in "1. Yes".
func (l ValueLabels) wording(code float64) string {
	label := strings.ReplaceAll(foldText(l[code]), "’", "'")
	if m := codePrefix.FindStringSubmatch(label); m != nil && m[1] == FormatNumber(code) {
		return m[2]
	}
	return label
}

// keys returns what each label is matched by in another file. Labels that are
// worded alike, such as "11 years" and "12 years", are told apart by their codes.
func (l ValueLabels) keys() map[float64]string {
	keys, uses := map[float64]string{}, map[string]int{}
	for code := range l {
		keys[code] = l.wording(code)
		uses[keys[code]]++
	}
	for code, key := range keys {
		if uses[key] > 1 {
			keys[code] = FormatNumber(code) + " " + key
		}
	}
	return keys
}

// name returns the label of a code that is spelled as a word, or else the word.
func (l ValueLabels) name(word string) string {
	if len(l) > 0 {
		if code, err := strconv.ParseFloat(word, 64); err == nil && l[code] != "" {
			return l[code]
		}
	}
	return word
}

// describe spells a code with its label, as in 9 ("Refused").
func (l ValueLabels) describe(code float64) string {
	return FormatNumber(code) + " (" + fault.Quote(l[code]) + ")"
}

// mark is how a user names a code as missing: by its label, unless that is a number.
func (l ValueLabels) mark(code float64) string {
	if _, err := strconv.ParseFloat(l[code], 64); err == nil {
		return FormatNumber(code)
	}
	return l[code]
}

// nameLevels reports whether the labels make categories of a column's distinct
// values. They do not if they mark only a few, such as the ends of a scale, or
// only spell an amount, as in "12 years". Two values serve as well as numbers.
func (l ValueLabels) nameLevels(values map[float64]int64) bool {
	uses := map[string]int{}
	for v := range values {
		uses[l.wording(v)]++
	}
	named := 0
	for v := range values {
		wording := l.wording(v)
		isAmount := wording == FormatNumber(v) || uses[wording] > 1 && strings.HasPrefix(l[v], FormatNumber(v))
		if wording != "" && !isAmount {
			named++
		}
	}
	return named > 2 && 5*named >= 4*len(values)
}

// Answers turn the codes of an outcome into its values.
type Answers struct {
	values   map[float64]float64 // of the codes for yes and no
	problems map[float64]string
	// doubts describes the codes that are averaged, though they may mean no answer.
	doubts map[float64]string
	// truths holds yes or no for the text codes that are labeled so.
	truths map[string]string
	// otherwise is the problem of every other code, if there is one.
	otherwise string
}

// Answers reads the field's value labels. Codes for yes and no become 1 and 0,
// the points of a scale stay as they are, and codes that have no mean are refused.
func (f Field) Answers() Answers {
	l, a := f.ValueLabels, Answers{truths: f.TextLabels.truths()}
	if len(l) == 0 {
		return a
	}
	nameEvent := "name the event with " + option.Positive.String()
	if f.Disputed {
		a.otherwise = "is a code, and the files label their codes differently; recode them alike, or " + nameEvent
		return a
	}
	a.problems = map[float64]string{}
	s := l.scale()
	noAnswers := s.noAnswers
	var marks []string
	for _, code := range noAnswers {
		marks = append(marks, l.mark(code))
	}
	for _, code := range noAnswers {
		a.problems[code] = "is the code for " + fault.Quote(l[code]) + ", and no amount; " +
			"to count rows without an answer as unlabeled, add " + MissingIn(f.Name, marks...)
	}
	for _, code := range s.zeros {
		a.problems[code] = "is the code for " + fault.Quote(l[code]) + ", and no amount; recode it as 0, or " + nameEvent
	}
	a.doubts = map[float64]string{}
	for _, code := range s.amid {
		a.doubts[code] = l.describe(code) + ", which was averaged as a point of the scale; " +
			"if it means no answer, add " + MissingIn(f.Name, l.mark(code))
	}
	codes := slices.DeleteFunc(l.codes(), func(code float64) bool { return a.problems[code] != "" })
	find := func(truth float64) int {
		return slices.IndexFunc(codes, func(code float64) bool {
			v, ok := labelTruth(l.wording(code))
			return ok && v == truth
		})
	}
	yes, no := find(1), find(0)
	switch {
	case slices.Equal(codes, []float64{0, 1}):
	case len(codes) == 2 && yes >= 0 && no >= 0:
		a.values = map[float64]float64{codes[yes]: 1, codes[no]: 0}
		a.otherwise = "is neither " + l.describe(codes[yes]) + " nor " + l.describe(codes[no]) +
			"; correct it, or name it with " + option.MissingIn.String()
	case len(codes) == 2 && codes[1] == codes[0]+1, yes >= 0 && no == yes+1 && codes[yes] > 0:
		for _, code := range codes {
			a.problems[code] = "is the code for " + fault.Quote(l[code]) + ", and no amount; " + nameEvent
		}
	}
	return a
}

// labelTruth is Truth for a label, which must be more than a letter or a digit.
func labelTruth(label string) (truth float64, ok bool) {
	truth, ok = Truth(label)
	return truth, ok && len(label) > 1
}

func spellTruth(truth float64) string { return []string{"no", "yes"}[int(truth)] }

// Word returns yes or no for a text code that is labeled so, and else the word.
func (a *Answers) Word(word string) string { return cmp.Or(a.truths[word], word) }

// Doubt describes a code that counts as a point of a scale though it may mean no answer, or returns "".
func (a *Answers) Doubt(code float64) string { return a.doubts[code] }

// Value returns the outcome that a stored number stands for, or what is wrong with it.
func (a *Answers) Value(code float64) (y float64, problem string) {
	if a.problems == nil {
		return code, a.otherwise
	}
	if y, ok := a.values[code]; ok {
		return y, ""
	}
	if problem, ok := a.problems[code]; ok {
		return 0, problem
	}
	return code, a.otherwise
}
