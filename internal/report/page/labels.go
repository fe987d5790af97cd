package page

import (
	"strings"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"gonum.org/v1/plot/vg"

	"drss/internal/report"
)

// minus stands between the two names of a difference.
const minus = " − "

// textWidth allows for a browser with a broader font than the one that measures,
// and for wide letters, which that one lacks.
func textWidth(label string) vg.Length {
	style := lettering()
	return 1.12*style.Width(label) + vg.Length(max(0, twwidth.Width(label)-len([]rune(label))))*style.Font.Size*0.7
}

// fitted cuts the middle out of a name until it is no wider than width: whole
// words if the last then fits, and else letters.
func fitted(name string, width vg.Length) string {
	runes := []rune(report.Harmless(report.Shorten(name)))
	for keep := len(runes); keep > 0; keep-- {
		label, hasWord := report.WholeWords(string(runes), keep)
		if !hasWord {
			break
		}
		if textWidth(label) <= width {
			return label
		}
	}
	label := string(runes)
	for keep := len(runes) - 1; textWidth(label) > width && keep > 0; keep-- {
		label = string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
	}
	return label
}

// fittedLabels keeps both names of a difference. Names that would come out alike start instead at
// the word in which they differ.
func fittedLabels(names []string, width vg.Length) []string {
	labels, alike := make([]string, len(names)), map[string][]int{}
	for i, name := range names {
		labels[i] = fitted(name, width)
		if a, b, isPair := strings.Cut(name, minus); isPair && labels[i] != name {
			room := width - textWidth(minus)
			a = fitted(a, max(room/2, room-textWidth(b)))
			labels[i] = a + minus + fitted(b, room-textWidth(a))
		}
		alike[labels[i]] = append(alike[labels[i]], i)
	}
	for label, rows := range alike {
		shared := names[rows[0]]
		for _, i := range rows {
			for !strings.HasPrefix(names[i], shared) {
				shared = shared[:strings.LastIndexAny(shared[:len(shared)-1], " _-/.=")+1]
			}
		}
		if shared == "" || shared == names[rows[0]] || label == names[rows[0]] {
			continue
		}
		for _, i := range rows {
			labels[i] = fitted("…"+names[i][len(shared):], width)
		}
	}
	return labels
}
