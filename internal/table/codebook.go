package table

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"drss/internal/fault"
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

// Name returns the label of a code that is spelled as a word, or else the word.
func (l ValueLabels) Name(word string) string {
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

var (
	noAnswerWords = regexp.MustCompile(`^(na|n/a|n\.a\.|dk|rf|dk/\w+|iap|niu|unknown|blank|skipped|declined)$|` +
		`^(refus|missing|inapplicable|inap\b|no (answer|response|reply|data|information)|non-?response)|` +
		`\b(do(n'?t| not|es not|esn't) know|(can't|cannot) choose|(prefer|rather|declined?) not|declined to|` +
		`not (applicable|ascertained|asked|answered|stated|reported|available|known|in universe)|does not apply|` +
		`(legitimate|valid|logical) skip|keine angabe|wei(ss|ß) nicht|verweigert|trifft nicht zu|` +
		`ne sait pas|sans réponse|no sabe|no contesta|não sabe|non sa\b|weet niet)`)
	noAnswerCode = regexp.MustCompile(`^(-\d+|9*[6-9]|77+|88+)$`)
)

// NoAnswers lists the codes that stand for the lack of an answer. Such a code is
// labeled so, or is a customary one apart from a scale, as 9 is from 1 to 5. It
// never lies between two answers.
func (l ValueLabels) NoAnswers() []float64 {
	codes := l.codes()
	low, high := scaleOf(codes)
	var answers, others []float64
	for _, code := range codes {
		wording, digits := l.wording(code), FormatNumber(code)
		apart := low < high && (code < low || code > high) && noAnswerCode.MatchString(digits) &&
			!strings.Contains(wording, digits) && !strings.HasPrefix(wording, "or ")
		if apart || noAnswerWords.MatchString(wording) {
			others = append(others, code)
		} else {
			answers = append(answers, code)
		}
	}
	if len(codes) == 2 && len(answers) == 1 && low < high && high <= 2 {
		return nil // two outcomes, such as Approved and Refused
	}
	return slices.DeleteFunc(others, func(code float64) bool {
		return len(answers) > 0 && answers[0] < code && code < answers[len(answers)-1]
	})
}

// scaleOf returns the ends of the run of consecutive codes that holds 1.
func scaleOf(codes []float64) (low, high float64) {
	at, found := slices.BinarySearch(codes, 1)
	if !found {
		return 0, 0
	}
	first, last := at, at
	for first > 0 && codes[first-1] == codes[first]-1 {
		first--
	}
	for last+1 < len(codes) && codes[last+1] == codes[last]+1 {
		last++
	}
	return codes[first], codes[last]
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
	// otherwise is the problem of every other code, if there is one.
	otherwise string
}

// Answers reads the field's value labels. Codes for yes and no become 1 and 0,
// the points of a scale stay as they are, and codes that have no mean are refused.
func (f Field) Answers() Answers {
	l, a := f.ValueLabels, Answers{}
	if len(l) == 0 {
		return a
	}
	nameEvent := "name the event with " + option.Positive.String()
	if f.Disputed {
		a.otherwise = "is a code, and the files label their codes differently; recode them alike, or " + nameEvent
		return a
	}
	a.problems = map[float64]string{}
	noAnswers, remedy := l.NoAnswers(), ""
	for _, code := range noAnswers {
		remedy += " " + option.Missing.String() + " " + fault.Quote(l[code])
	}
	for _, code := range noAnswers {
		a.problems[code] = "is the code for " + fault.Quote(l[code]) + ", and no amount; " +
			"to count rows without an answer as unlabeled, add" + remedy
	}
	codes := slices.DeleteFunc(l.codes(), func(code float64) bool { return slices.Contains(noAnswers, code) })
	find := func(truth float64) int {
		return slices.IndexFunc(codes, func(code float64) bool {
			v, ok := Truth(l.wording(code))
			return ok && v == truth && len(l.wording(code)) > 1
		})
	}
	yes, no := find(1), find(0)
	switch {
	case slices.Equal(codes, []float64{0, 1}):
	case len(codes) == 2 && yes >= 0 && no >= 0:
		a.values = map[float64]float64{codes[yes]: 1, codes[no]: 0}
		a.otherwise = "is neither " + l.describe(codes[yes]) + " nor " + l.describe(codes[no]) +
			"; correct it, or name it with " + option.Missing.String()
	case len(codes) == 2 && codes[1] == codes[0]+1, yes >= 0 && no == yes+1 && codes[yes] > 0:
		for _, code := range codes {
			a.problems[code] = "is the code for " + fault.Quote(l[code]) + ", and no amount; " + nameEvent
		}
	}
	return a
}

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
