package stata

import (
	"fmt"
	"math"
	"strings"
	"time"

	"drss/internal/base/fault"
	"drss/internal/io/block"
)

// A calendar turns a count since the start of 1960 into the start of that period.
type calendar func(count int64) time.Time

// calendarOf returns nil for a display format that is no date. A year (%ty) stays
// the number that it shows, and business days (%tb) need a file that we lack.
func calendarOf(format string) calendar {
	format = strings.TrimLeft(format, "%-")
	if strings.HasPrefix(format, "d") {
		format = "td" // the spelling before Stata 10
	}
	switch format[:min(2, len(format))] {
	case "tc":
		return fromMilliseconds
	case "tC":
		return withLeapSeconds
	case "td":
		return func(days int64) time.Time { return date(1960, 1, 1+days) }
	case "tw":
		// Every year has 52 weeks, of which the last is longer.
		return func(weeks int64) time.Time {
			week := (weeks%52 + 52) % 52
			return date(1960+(weeks-week)/52, 1, 1+7*week)
		}
	case "tm":
		return inMonths(1)
	case "tq":
		return inMonths(3)
	case "th":
		return inMonths(6)
	}
	return nil
}

func date(year, month, day int64) time.Time {
	return time.Date(int(year), time.Month(month), int(day), 0, 0, 0, 0, time.UTC)
}

func inMonths(length int64) calendar {
	return func(periods int64) time.Time { return date(1960, 1+length*periods, 1) }
}

var epoch = date(1960, 1, 1).UnixMilli()

func fromMilliseconds(count int64) time.Time { return time.UnixMilli(epoch + count) }

// afterLeapSeconds lists, as year and month, each month that followed a leap second.
var afterLeapSeconds = [...]int64{
	1972_07, 1973_01, 1974_01, 1975_01, 1976_01, 1977_01, 1978_01, 1979_01, 1980_01,
	1981_07, 1982_07, 1983_07, 1985_07, 1988_01, 1990_01, 1991_01, 1992_07, 1993_07,
	1994_07, 1996_01, 1997_07, 1999_01, 2006_01, 2009_01, 2012_07, 2015_07, 2017_01,
}

func withLeapSeconds(count int64) time.Time {
	for _, month := range afterLeapSeconds {
		if fromMilliseconds(count).Before(date(month/100, month%100, 1)) {
			break
		}
		count -= 1000
	}
	return fromMilliseconds(count)
}

func addDate(dst *block.Column, v *variable, count float64) error {
	if math.IsNaN(count) {
		dst.AddNumber(count)
		return nil
	}
	whole := math.Floor(count)
	start := v.calendar(int64(whole))
	if math.Abs(count) > 1e15 || start.Year() < -1e6 || start.Year() > 1e6 {
		return block.Refusal(fmt.Sprintf("the variable %s is formatted as a date, which %g cannot be; correct its "+
			"format in Stata", fault.Quote(v.name), count))
	}
	if count > whole {
		// Stata does not show a fraction of a period, but it keeps it.
		next := v.calendar(int64(whole) + 1)
		start = start.Add(time.Duration((count - whole) * float64(next.Sub(start))).Round(time.Millisecond))
	}
	dst.AddTime(start, block.Date)
	return nil
}
