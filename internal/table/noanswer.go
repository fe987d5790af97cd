package table

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

var (
	// noAnswerWords say that a question was not answered, or did not apply.
	noAnswerWords = regexp.MustCompile(`^(na|n/a|n\.a\.|dk|rf|dk/\w+|iap|niu|unknown|blank|skipped|declined)$|` +
		`^(refus|missing|inapplicable|inap\b|no (answer|response|reply|data|information)|non-?response)|` +
		`\b(do(n'?t| not|es not|esn'?t) know|(can'?t|can ?not) choose|(prefer|declined?) not|declined to|` +
		`(rather|choose) not (to )?(say|answer|respond|disclose|tell)|(not|n't) (wish|want) to (say|answer|disclose)|` +
		`not (applicable|ascertained|asked|answered|stated|reported|available|known|in universe)|does( not|n'?t) apply|` +
		`(legitimate|valid|logical) skip|keine angabe|wei(ss|ß) nicht|verweigert|trifft nicht zu|` +
		`ne sai[st] pas|sans réponse|no sabe|no contesta|não sabe|non sa\b|weet niet)`)
	// noViewWords say that the respondent could not tell.
	noViewWords = regexp.MustCompile(`^(no (idea|comment|view|basis)\b|ns/n[cr]$|nsp$)|` +
		`\b(not (sure|certain)|unsure|uncertain|undecided|no opinion|(not|n't) have an opinion|` +
		`(can'?t|can ?not|couldn'?t|could not|unable to|hard to|difficult to|too (early|soon) to) (say|tell|judge|rate|assess|decide|answer)|` +
		`(can'?t|can ?not|don'?t|do not) (remember|recall)|(never|not|n't) heard (of|enough)|` +
		`keine meinung|unentschieden|sans opinion|ne se prononce pas|sin opinión|no opina|geen mening)`)
	// midpointWords name the middle of a scale.
	midpointWords = regexp.MustCompile(`\b(neutral|neither|undecided|uncertain|unentschieden)\b`)
	// zeroWords name an amount of nothing.
	zeroWords = regexp.MustCompile(`^(never|none|nothing|zero|nie|niemals|keine|jamais|aucune?|nunca|ningun[oa]|nada|mai|nooit)` +
		`( of the time| at all)?$`)
	// degreeWords name a point of a scale.
	degreeWords = regexp.MustCompile(`^((almost |nearly )?(never|always)|all of the time|daily|every ?day|constantly|` +
		`immer|toujours|siempre|excellent|outstanding|perfect|poor|terrible|awful|unbearable|high|low|highest|lowest|` +
		`(dis)?agree|(dis)?satisfied|(un)?likely)$|` +
		`\b(at all|very|extremely|completely|strongly|totally|fully|entirely|absolutely|definitely|best|worst|` +
		`somewhat|slightly|fairly|a little|a great deal|a lot|or more|sehr|überhaupt|très|du tout|muy)\b`)
	// lowestWords name the lowest point of a scale.
	lowestWords = regexp.MustCompile(`\b(at all|nothing|never|gar nicht|überhaupt nicht)\b`)
	// noAnswerCode matches the customary codes for no answer.
	noAnswerCode = regexp.MustCompile(`^(-\d+|9*[6-9]|77+|88+)$`)
)

// opposites pairs wordings that mostly mean no answer with those that make them
// one end of a scale, as "Applies fully" does for "Does not apply".
var opposites = []struct{ end, other *regexp.Regexp }{
	{regexp.MustCompile(`\bapply\b`), regexp.MustCompile(`\bappl(y|ies)\b`)},
	{regexp.MustCompile(`applicable`), regexp.MustCompile(`\bapplicable\b`)},
	{regexp.MustCompile(`trifft`), regexp.MustCompile(`trifft`)},
	{regexp.MustCompile(`(sure|certain)$`), regexp.MustCompile(`\b(sure|certain)\b`)},
	{regexp.MustCompile(`known$`), regexp.MustCompile(`\bknown\b`)},
	{regexp.MustCompile(`\bknow \w|heard of`), regexp.MustCompile(`\b(knows?|heard)\b`)},
	{regexp.MustCompile(`available`), regexp.MustCompile(`\bavailable\b`)},
	{regexp.MustCompile(`undecided`), regexp.MustCompile(`\bdecided\b`)},
	{regexp.MustCompile(`remember|recall`), regexp.MustCompile(`\b(remember|recall)\b`)},
	{regexp.MustCompile(`^declined$`), regexp.MustCompile(`\b(improved|increased|grew|rose)\b`)},
}

func saysNoAnswer(wording string) bool {
	return noAnswerWords.MatchString(wording) || noViewWords.MatchString(wording)
}

// usualTop is the last point of the longest usual scale.
const usualTop = 7

// A scale is a set of value labels, sorted by what each code stands for.
type scale struct {
	// noAnswers stand for the lack of an answer.
	noAnswers []float64
	// amid are worded so too, but lie between two answers and may be meant as points.
	amid []float64
	// zeros stand for an amount of nothing, as 88 does for None in some surveys.
	zeros []float64
}

// scale sorts the codes. A code is no answer if its label says so, or if it is
// a customary one apart from the run of codes, as 9 is from 1 to 5, and nothing
// marks it as a point of the scale.
func (l ValueLabels) scale() (s scale) {
	w := newWordings(l)
	var answers, unsettled []float64
	for _, code := range w.codes {
		wording := w.of[code]
		switch {
		case w.isFar(code) && zeroWords.MatchString(wording):
			s.zeros = append(s.zeros, code)
		case w.isApart(code) && !w.isPoint(code), w.isFar(code) && saysNoAnswer(wording):
			s.noAnswers = append(s.noAnswers, code)
		case saysNoAnswer(wording) && !degreeWords.MatchString(wording):
			unsettled = append(unsettled, code)
		default:
			answers = append(answers, code)
		}
	}
	if len(w.codes) == 2 && len(answers) == 1 && w.low < w.high && w.high <= 2 {
		return scale{} // two outcomes, such as Approved and Refused
	}
	hasLowest := slices.ContainsFunc(answers, func(code float64) bool { return lowestWords.MatchString(w.of[code]) })
	var opposed []*regexp.Regexp
	if len(unsettled) > 0 {
		opposed = w.opposedBy(answers)
	}
	for _, code := range unsettled {
		isInside := len(answers) > 0 && answers[0] < code && code < answers[len(answers)-1]
		isOpposed := slices.ContainsFunc(opposed, func(end *regexp.Regexp) bool { return end.MatchString(w.of[code]) })
		switch {
		case isOpposed && (isInside || !hasLowest), isInside && midpointWords.MatchString(w.of[code]):
		case isInside:
			s.amid = append(s.amid, code)
		default:
			s.noAnswers = append(s.noAnswers, code)
		}
	}
	slices.Sort(s.noAnswers)
	return s
}

// noAnswers lists the codes that stand for the lack of an answer.
func (l ValueLabels) noAnswers() []float64 { return l.scale().noAnswers }

// GapsAmong lists the codes that are no amounts in a column with the given
// census. A small code is an amount after all if its label does not say
// otherwise, and values without labels lead up to it.
func (l ValueLabels) GapsAmong(census *Census) []float64 {
	s, values := l.scale(), census.distinctNumbers
	return append(s.zeros, slices.DeleteFunc(s.noAnswers, func(code float64) bool {
		isReached := values[code-1] > 0 && l[code-1] == "" && values[code-2] > 0
		return code > 0 && code <= usualTop && isReached && !saysNoAnswer(l.wording(code))
	})...)
}

// wordings holds a set of labels as they are compared.
type wordings struct {
	codes []float64
	of    map[float64]string
	// low and high are the ends of the run of consecutive codes that holds 1.
	low, high float64
}

func newWordings(l ValueLabels) wordings {
	w := wordings{codes: l.codes(), of: map[float64]string{}}
	for _, code := range w.codes {
		w.of[code] = l.wording(code)
	}
	w.low, w.high = runOf(w.codes)
	return w
}

// isCustomary is true of a code such as -1, 9 or 77, unless its label spells that amount.
func (w wordings) isCustomary(code float64) bool {
	wording, digits := w.of[code], FormatNumber(code)
	return noAnswerCode.MatchString(digits) && !strings.Contains(wording, digits) && !strings.HasPrefix(wording, "or ")
}

// isApart reports whether a customary code lies outside a run of two or more.
func (w wordings) isApart(code float64) bool {
	return w.low < w.high && (code < w.low || code > w.high) && w.isCustomary(code)
}

// isFar reports whether a customary code is too large for a point of a scale.
func (w wordings) isFar(code float64) bool { return code > max(10, w.high) && w.isCustomary(code) }

// isPoint reports whether a code apart from the run is the far end of a scale
// with few labels: by its own label, or by that of the scale's middle.
func (w wordings) isPoint(code float64) bool {
	if math.Abs(code) >= 10 {
		return false
	}
	wording, middle := w.of[code], (w.low+code)/2
	hasMiddle := code <= usualTop && middle > w.high && w.of[middle] != ""
	return degreeWords.MatchString(wording) || zeroWords.MatchString(wording) || hasMiddle && !saysNoAnswer(wording)
}

// opposedBy lists the wordings whose opposite is among the answers.
func (w wordings) opposedBy(answers []float64) (ends []*regexp.Regexp) {
	for _, pair := range opposites {
		if slices.ContainsFunc(answers, func(code float64) bool { return pair.other.MatchString(w.of[code]) }) {
			ends = append(ends, pair.end)
		}
	}
	return ends
}

// runOf returns the ends of the run of consecutive codes that holds 1.
func runOf(codes []float64) (low, high float64) {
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
