package delimited

import (
	"bytes"
	"regexp"
	"slices"
)

// SurveyMonkey writes two rows of names. The first has each question once, over
// the first of its columns. The second has the question's choices or items, or
// else the kind of answer, and is empty under the respondent's details.
var (
	respondentID = regexp.MustCompile(`(?i)^respondent[ _]?id$`)
	answerKind   = regexp.MustCompile(`^(Open-Ended )?Response$`)
)

// findQuestions returns the first of two rows that together name the columns,
// looking from the top down to the given row.
func (p profile) findQuestions(last int) (at int, found bool) {
	for at := 0; at <= last && at+2 < len(p.sample.rows); at++ {
		if p.fits(p.sample.rows[at]) && p.sample.areQuestions(at) {
			return at, true
		}
	}
	return 0, false
}

func (s *sample) areQuestions(at int) bool {
	questions, choices, body := s.rows[at], s.rows[at+1], s.rowsBelow(at+1)
	if len(questions.cell(0)) == 0 || len(choices.cells) > len(questions.cells) {
		return false
	}
	var kinds, continued int
	for column, text := range choices.cells {
		switch isAsked := len(questions.cell(column)) > 0; {
		case !isAsked && len(text) > 0:
			continued++
		case isAsked && answerKind.Match(text) && !recurs(body, column, text):
			kinds++
		}
	}
	if len(choices.cell(0)) > 0 {
		return kinds > 1 // the respondent's details were removed
	}
	isAlwaysFilled := !slices.ContainsFunc(body, func(row sampleRow) bool { return len(row.cell(0)) == 0 })
	return kinds > 1 || kinds == 1 && isAlwaysFilled || continued > 0 && respondentID.Match(questions.cell(0))
}

// joinQuestions names each column by its question, and by its choice if it has one.
func joinQuestions(questions, choices sampleRow) [][]byte {
	names := make([][]byte, len(questions.cells))
	var question []byte
	for column, own := range questions.cells {
		if len(own) > 0 {
			question = own
		}
		names[column] = own
		if choice := choices.cell(column); len(choice) > 0 && (len(own) == 0 || !answerKind.Match(choice)) {
			names[column] = bytes.Join([][]byte{question, choice}, []byte(" - "))
		}
	}
	return names
}
