package table

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

// labelsOf reads labels with bars between them. Codes count from 1, or go on from one written as 9=Refused.
func labelsOf(list string) ValueLabels {
	labels, code := ValueLabels{}, 1.0
	for label := range strings.SplitSeq(list, "|") {
		if digits, rest, ok := strings.Cut(label, "="); ok {
			code, _ = strconv.ParseFloat(digits, 64)
			label = rest
		}
		labels[code] = label
		code++
	}
	return labels
}

func TestWhichCodesAreNoAnswers(t *testing.T) {
	// The lists are of no answers, of doubtful points and of codes for zero.
	for list, want := range map[string]string{
		"Disagree|Neutral|Agree|Not sure":                       "{[4] [] []}",
		"Poor|Fair|Good|No opinion":                             "{[4] [] []}",
		"0=Can't say|Poor|Fair|Good|Undecided":                  "{[0 4] [] []}",
		"Favorable opinion|Unfavorable opinion|No opinion":      "{[3] [] []}",
		"Very sure|Somewhat sure|Not at all sure|Not sure":      "{[4] [] []}",
		"Know a lot|Know a little|Don't know":                   "{[3] [] []}",
		"Applies|Does not apply at all|Not applicable":          "{[3] [] []}",
		"Bad|Fair|Good|8=Don't know|Never":                      "{[8] [] []}",
		"Bad|Fair|Good|9=Never used it":                         "{[9] [] []}",
		"Bad|Fair|Good|9=None of these":                         "{[9] [] []}",
		"0=None|77=Refused|80=80 or more":                       "{[77] [] []}",
		"Disagree|Don't know|Agree":                             "{[] [2] []}",
		"Disagree|No opinion|Agree":                             "{[] [2] []}",
		"77=Don't know|88=None|99=Refused":                      "{[77 99] [] [88]}",
		"Disagree|Undecided|Agree":                              "{[] [] []}",
		"Disagree|Neutral / no opinion|Agree":                   "{[] [] []}",
		"Not sure|Somewhat sure|Very sure":                      "{[] [] []}",
		"Very uncertain|5=Very confident":                       "{[] [] []}",
		"Does not apply at all|Does not apply|Applies":          "{[] [] []}",
		"Trifft zu|Trifft eher zu|Trifft nicht zu":              "{[] [] []}",
		"No|Rather not|Rather yes|Yes":                          "{[] [] []}",
		"Improved|Stayed the same|Declined":                     "{[] [] []}",
		"Always|Almost always|7=Never":                          "{[] [] []}",
		"Unbearable|Severe|7=None":                              "{[] [] []}",
		"0=Constantly|Mostly|6=Not at all":                      "{[] [] []}",
		"Dreadful|Dull|4=So-so|7=Delightful":                    "{[] [] []}",
		"-3=Strongly disagree|0=Neutral|Agree|3=Strongly agree": "{[] [] []}",
	} {
		if got := fmt.Sprint(labelsOf(list).scale()); got != want {
			t.Errorf("%s: got %s, want %s", list, got, want)
		}
	}
}

func TestDoubtfulCodesAreSaid(t *testing.T) {
	answers := Field{Name: "q", ValueLabels: labelsOf("Bad|Not sure|Good|88=None")}.Answers()
	if y, problem := answers.Value(2); y != 2 || problem != "" || !strings.Contains(answers.Doubt(2), "--missing-in 'q=Not sure'") {
		t.Errorf("2 is %v, %q, with the doubt %q", y, problem, answers.Doubt(2))
	}
	if _, problem := answers.Value(88); !strings.Contains(problem, "recode it as 0") || answers.Doubt(1) != "" {
		t.Errorf("88 has the problem %q", problem)
	}
}

func TestValuesThatLeadUpToACodeMakeItAPoint(t *testing.T) {
	hints := Hints{ValueLabels: labelsOf("Dreadful|Dull|7=Delightful")}
	for list, isGap := range map[string]bool{"1|2|3|4|5|6|7": false, "1|2|3|4|7": true} {
		cells := cellsOf(list)
		if e, bad := Learn("q", cells, censusOf(cells), hints); bad != nil || e.Flagged != isGap {
			t.Errorf("%s gives %+v, %v", list, e, bad)
		}
	}
}
