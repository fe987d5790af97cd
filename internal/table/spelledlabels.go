package table

import "strings"

// Words gives each labeled code a word that can stand for it in a file without value labels.
// Different codes get different levels: a label that is not enough for that follows its code.
func (l ValueLabels) Words() map[float64]string {
	uses := map[string]int{}
	for _, label := range l {
		uses[LevelKey(strings.TrimSpace(label))]++
	}
	words := map[float64]string{}
	for code, label := range l {
		label = strings.TrimSpace(label)
		key := LevelKey(label)
		switch {
		case label == "":
		case uses[key] > 1, isDigits(label) && key != FormatNumber(code):
			words[code] = FormatNumber(code) + ": " + label
		default:
			words[code] = label
		}
	}
	return words
}

func isDigits(word string) bool { return strings.Trim(word, "-.0123456789") == "" }

// Truths gives yes and no for the codes of those answers, if all other labels stand for no answer.
func (l ValueLabels) Truths() map[float64]string {
	words, seen := map[float64]string{}, [2]bool{}
	for code := range l {
		if truth, ok := Truth(l.wording(code)); ok && len(l.wording(code)) > 1 {
			words[code] = [2]string{"no", "yes"}[int(truth)]
			seen[int(truth)] = true
		}
	}
	if len(words) != 2 || !seen[0] || !seen[1] || len(l) != 2+len(l.NoAnswers()) {
		return nil
	}
	return words
}
