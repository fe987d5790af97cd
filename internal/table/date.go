package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A writtenDate is a date whose day and month may not be told apart yet.
type writtenDate struct {
	year, day, month int
	// eitherOrder says that day and month were two bare numbers, as in
	// 01/02/2024, and are here in the order in which they were written.
	eitherOrder bool
	shortYear   bool
	fraction    float64 // of a day, in UTC
}

// SAS puts a colon before the time, Db2 a dash, and Db2 and Oracle points within it.
const (
	timeOfDay = `(\d{1,2})[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))? ?([AaPp][Mm])? ?` +
		`(?:Z|UTC|GMT|([-+])(\d\d?):?(\d\d)?)?`
	clockPattern = `(?:(?:[T ,]+|[-:])` + timeOfDay + `)?$`
)

var (
	yearFirst  = regexp.MustCompile(`^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})` + clockPattern)
	yearLast   = regexp.MustCompile(`^(\d{1,2})[-/](\d{1,2})[-/](\d{4}|\d\d)` + clockPattern)
	withPoints = regexp.MustCompile(`^(\d{1,2})\.(\d{1,2})\.(\d{4})` + clockPattern)
	dayThenMon = regexp.MustCompile(`^(\d{1,2})[-./ ]*([A-Za-z]{3,9})[-./, ]*(\d{4}|\d\d)` + clockPattern)
	monThenDay = regexp.MustCompile(`^([A-Za-z]{3,9})\.? +(\d{1,2}),? (\d{4})` + clockPattern)
	onlyClock  = regexp.MustCompile(`^` + timeOfDay + `$`)
)

// splitDate finds the parts of a date, with or without a time of day.
func splitDate(word string) (writtenDate, bool) {
	const shortest, longest = 6, 48
	if len(word) < shortest || len(word) > longest || !strings.ContainsAny(word, "0123456789") {
		return writtenDate{}, false
	}
	var d writtenDate
	var year string
	var clock []string
	if m := yearFirst.FindStringSubmatch(word); m != nil {
		year, d.month, d.day, clock = m[1], whole(m[2]), whole(m[3]), m[4:]
	} else if m := yearLast.FindStringSubmatch(word); m != nil {
		d.day, d.month, year, clock = whole(m[1]), whole(m[2]), m[3], m[4:]
		d.eitherOrder = true
	} else if m := withPoints.FindStringSubmatch(word); m != nil {
		d.day, d.month, year, clock = whole(m[1]), whole(m[2]), m[3], m[4:]
	} else if m := dayThenMon.FindStringSubmatch(word); m != nil {
		d.day, d.month, year, clock = whole(m[1]), monthNumber(m[2]), m[3], m[4:]
	} else if m := monThenDay.FindStringSubmatch(word); m != nil {
		d.month, d.day, year, clock = monthNumber(m[1]), whole(m[2]), m[3], m[4:]
	} else {
		return d, false
	}
	d.year, d.shortYear = whole(year), len(year) == 2
	if d.shortYear {
		d.year = 1950 + (d.year+50)%100
	}
	var ok bool
	d.fraction, ok = dayFraction(clock)
	return d, ok
}

func whole(digits string) int {
	n, _ := strconv.Atoi(digits) // the patterns let only digits, or nothing, through
	return n
}

func monthNumber(name string) int {
	for month := time.January; month <= time.December; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(name)) {
			return int(month)
		}
	}
	return 0
}

// dayFraction reads the groups of timeOfDay.
func dayFraction(clock []string) (float64, bool) {
	hour, minute := whole(clock[0]), whole(clock[1])
	second, _ := strconv.ParseFloat(strings.Replace(clock[2], ",", ".", 1), 64)
	if half := strings.ToLower(clock[3]); half != "" {
		if hour > 12 {
			return 0, false
		}
		hour %= 12
		if half == "pm" {
			hour += 12
		}
	}
	zone := 60*whole(clock[5]) + whole(clock[6])
	if clock[4] == "-" {
		zone = -zone
	}
	onClock := hour < 24 && minute < 60 && second < 61 || hour == 24 && minute == 0 && second == 0
	return (float64(60*(60*hour+minute-zone)) + second) / secondsPerDay, onClock && whole(clock[5]) < 24 && whole(clock[6]) < 60
}

const secondsPerDay = 86400

// days counts from 1970-01-01, and reports whether the date exists.
func (d writtenDate) days(monthFirst bool) (float64, bool) {
	if d.eitherOrder && monthFirst {
		d.day, d.month = d.month, d.day
	}
	t := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	return float64(t.Unix()/secondsPerDay) + d.fraction, t.Day() == d.day && int(t.Month()) == d.month
}

// parseDate reads a date as days since 1970-01-01.
func parseDate(word string, monthFirst bool) (float64, bool) {
	d, ok := splitDate(word)
	if !ok {
		return 0, false
	}
	return d.days(monthFirst)
}

// parseClock reads a time of day as a fraction of a day.
func parseClock(word string) (float64, bool) {
	m := onlyClock.FindStringSubmatch(word)
	if m == nil || !strings.Contains(word, ":") && m[3] == "" {
		return 0, false
	}
	return dayFraction(m[1:])
}

// FormatDate spells the day of a date as 2024-01-31.
func FormatDate(days float64) string {
	return time.Unix(int64(math.Floor(days))*secondsPerDay, 0).UTC().Format(time.DateOnly)
}
