package totals

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Label is what a row's words suggest that it is.
type Label uint8

// The labels, from the weakest.
const (
	Data Label = iota
	// Statistic is a name such as SD or Max, which is a summary only below a total.
	Statistic
	// Mention has a word for a total among others, as in "North total".
	Mention
	// Total is such a word alone.
	Total
)

var (
	totalWords = strings.Fields(`total totals subtotal subtotals sum mean average totale totali totaal totalt totaux ` +
		`subtotale subtotaal summe zwischensumme gesamt gesamtsumme gesamtergebnis ergebnis insgesamt suma summa soma ` +
		`somme razem yhteensä toplam итого итог всего 合计 总计 小计 合計 総計 小計 합계 소계`)
	total = regexp.MustCompile(`^(?:(?:grand |sub-?|sous-|overall )?(?:` + strings.Join(totalWords, "|") +
		`)|total général)(?: ?\(.*\))? ?:?$`)
	statistic = regexp.MustCompile(`^(?:n|count|avg|median|min(?:imum)?|max(?:imum)?|range|var(?:iance)?|s\.?[de]\.?|` +
		`(?:std?|standard)\.? ?(?:dev\.?|deviation|err\.?|error)?|mittelwert|moyenne|media|promedio) ?:?$`)
)

// LabelOf reads the text of one cell.
func LabelOf(text string) Label {
	const longest = 80
	if len(text) > longest {
		return Data
	}
	text = strings.ToLower(text)
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if !slices.Contains(totalWords, word) {
			continue
		}
		if total.MatchString(text) && word != "ergebnis" {
			return Total
		}
		return Mention
	}
	if statistic.MatchString(text) {
		return Statistic
	}
	return Data
}
