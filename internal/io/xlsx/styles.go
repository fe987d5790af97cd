package xlsx

import (
	"math"
	"regexp"
	"strings"
	"time"

	"drss/internal/io/block"
)

// readStyles notes which cell styles show a number as a date or a time.
func (w *workbook) readStyles(part string) error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []numberFormat `xml:"numFmts>numFmt"`
		Cells   []numberFormat `xml:"cellXfs>xf"`
	}
	err := w.unmarshal(part, &styles)
	custom := map[int]kind{}
	for _, format := range styles.Formats {
		custom[format.ID] = kindOfCode(format.Code)
	}
	for _, style := range styles.Cells {
		k, found := custom[style.ID]
		if !found {
			k = kindOfBuiltIn(style.ID)
		}
		w.kinds = append(w.kinds, k)
	}
	return err
}

// kindOfBuiltIn follows ECMA-376 part 1, 18.8.30, with its East Asian and Thai formats.
func kindOfBuiltIn(id int) kind {
	switch {
	case id >= 18 && id <= 21, id == 32, id == 33, id == 45, id == 47, id == 75, id == 76, id == 78, id == 80:
		return clock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58, id >= 71 && id <= 74, id == 77, id == 81:
		return date
	}
	return number
}

var (
	elapsed    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|standard|am/pm`)
	subseconds = regexp.MustCompile(`s[.,]0+`)
)

func kindOfCode(code string) kind {
	code = strings.ToLower(code)
	bare := subseconds.ReplaceAllString(decoration.ReplaceAllString(code, ""), "s")
	switch {
	case elapsed.MatchString(code), strings.ContainsAny(bare, "0#?"):
		return number
	case strings.ContainsAny(bare, "yd"):
		return date
	case strings.ContainsAny(bare, "hs"):
		return clock
	case strings.Contains(bare, "m"):
		return date
	}
	return number
}

// styled reads a stored number as its style shows it. Excel keeps times to the millisecond.
func (w *workbook) styled(serial float64, k kind) (float64, kind) {
	const (
		millisPerDay = 86400e3
		year10000    = 2958466
		leapDay      = 60 // 29 February 1900, which Excel wrongly has
	)
	if k == number || math.Abs(serial) >= year10000 || k == clock && (serial < 0 || serial >= 1) {
		return serial, number
	}
	var dayZero int64
	switch {
	case k == clock:
	case w.from1904:
		dayZero = -24107
	case serial >= 1 && serial < leapDay:
		dayZero = -25568
	default:
		dayZero = -25569
	}
	return block.Days(time.UnixMilli(dayZero*millisPerDay + int64(math.Round(serial*millisPerDay)))), k
}
