package block

import (
	"encoding/hex"
	"math"
	"strconv"
	"time"

	"drss/internal/base/fault"
)

const secondsPerDay = 86400

// A Style says what a column's stored numbers stand for.
type Style uint8

const (
	// Number is a float64, an integer or a decimal.
	Number Style = iota
	// Single is a float32, widened exactly.
	Single
	// Date is days since 1970-01-01, with the time of day as a fraction.
	Date
	// Clock is a time of day, as a fraction of a day.
	Clock
)

// Append spells a stored number, in the fewest digits that read back exactly.
func (s Style) Append(dst []byte, value float64) []byte {
	const farthestDay = 1e9
	switch size := math.Abs(value); {
	case math.IsInf(value, 1):
		return append(dst, "Inf"...)
	case (s == Date || s == Clock) && size < farthestDay:
		day := math.Floor(value)
		micros := math.Round((value - day) * secondsPerDay * 1e6)
		return s.appendTime(dst, time.Unix(int64(day)*secondsPerDay, int64(micros)*1000))
	case size < 1<<53 && value == math.Trunc(value):
		return strconv.AppendInt(dst, int64(value), 10)
	case s == Single:
		return strconv.AppendFloat(dst, value, 'f', -1, 32)
	}
	return strconv.AppendFloat(dst, value, 'f', -1, 64)
}

func (s Style) appendTime(dst []byte, t time.Time) []byte {
	layout := "2006-01-02 15:04:05.999999999"
	if s == Clock {
		layout = "15:04:05.999999999"
	} else if t.Unix()%secondsPerDay == 0 && t.Nanosecond() == 0 {
		layout = time.DateOnly
	}
	return t.UTC().AppendFormat(dst, layout)
}

// Days returns the days from 1970-01-01 to t, summed as for a date in text.
func Days(t time.Time) float64 {
	day, second := t.Unix()/secondsPerDay, t.Unix()%secondsPerDay
	if second < 0 {
		day, second = day-1, second+secondsPerDay
	}
	withinMinute := float64(second%60*1e9+int64(t.Nanosecond())) / 1e9
	return float64(day) + (float64(second-second%60)+withinMinute)/secondsPerDay
}

// AddTime adds a moment to a column of the style Date or Clock.
func (c *Column) AddTime(t time.Time, style Style) {
	// Up to this day, a float64 tells microseconds apart.
	const lastExactDay = 1 << 15
	days := Days(t)
	if t.Nanosecond()%1000 == 0 && math.Abs(days) < lastExactDay {
		c.AddNumber(days)
		return
	}
	var spelling [48]byte
	c.AddExact(days, style.appendTime(spelling[:0], t))
}

// AddSeconds adds a Unix time, to the millisecond, to the named column of the style Date. NaN is a gap.
func (c *Column) AddSeconds(seconds float64, name string) error {
	const farthest = 1e13
	switch {
	case math.IsNaN(seconds):
		c.AddNumber(seconds)
	case math.Abs(seconds) > farthest:
		return Refusal("the variable " + fault.Quote(name) +
			" is formatted as a date, but has a value that cannot be one; correct its format")
	default:
		c.AddTime(time.UnixMilli(int64(math.Round(1000*seconds))), Date)
	}
	return nil
}

// Hex spells bytes that are not text.
func Hex(data []byte) []byte { return hex.AppendEncode([]byte(`\x`), data) }
