package table

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// 31 January 2024 is day 19,753.
var writtenDates = map[string]float64{
	"2024-01-31": 19753, "2024/1/31": 19753, "31.01.2024": 19753, "31/01/2024": 19753, "31-1-24": 19753,
	"31jan2024": 19753, "31-Jan-24": 19753, "31 January 2024": 19753, "Jan. 31, 2024": 19753, "January 31 2024": 19753,
	"2024-01-31T12:00:00Z": 19753.5, "2024-01-31 06:00": 19753.25, "2024-01-31 12:00:00.000 UTC": 19753.5,
	"2024-01-31 12:00 AM": 19753, "2024-01-31 12:00 pm": 19753.5, "2024-01-31 6:00PM": 19753.75, "2024-01-31T24:00": 19754,
	"2024-01-31T06:00:00+06:00": 19753, "2024-01-31T00:30-0530": 19753.25,
	"1970-01-01": 0, "1969-12-31 18:00": -0.25, "2000-02-29": 11016, "1 Sept 1999": 10835, "01/01/50": -7305, "31/12/49": 29219,
}

func TestDatesAreDaysSince1970(t *testing.T) {
	for word, want := range writtenDates {
		if got, ok := parseDate(word, false); !ok || got != want {
			t.Errorf("%q is day %v (%v), want %v", word, got, ok, want)
		}
	}
}

func TestImpossibleDatesAreRefused(t *testing.T) {
	for _, word := range []string{
		"", "2023-02-29", "1900-02-29", "2024-13-01", "2024-00-10", "2024-04-31", "0000-00-00", "31 Smarch 2024", "2024-01", "1.2.3", "10.1.2.30",
		"2024-01-31 25:00", "2024-01-31 24:30", "2024-01-31 10:60", "2024-01-31 13:00 pm", "2024-01-31 10:00+99:00", "2024-01-31 10:00+01:75", "2024-01-31x",
	} {
		if days, ok := parseDate(word, false); ok {
			t.Errorf("%q was read as day %v", word, days)
		}
	}
}

func TestDatesAgreeWithTheStandardLibrary(t *testing.T) {
	layouts := []string{time.RFC3339, time.DateTime, "01/02/2006 3:04:05 PM", "2.1.2006 15:04:05", "Jan 2, 2006 15:04:05", "02Jan2006 15:04:05"}
	rapid.Check(t, func(t *rapid.T) {
		moment, layout := time.Unix(rapid.Int64Range(-1e10, 1e10).Draw(t, "second"), 0).UTC(), rapid.SampledFrom(layouts).Draw(t, "layout")
		written := moment
		if layout == time.RFC3339 {
			written = moment.In(time.FixedZone("", 900*rapid.IntRange(-48, 56).Draw(t, "zone")))
		}
		days, ok := parseDate(written.Format(layout), true)
		if !ok || math.Abs(days*secondsPerDay-float64(moment.Unix())) > 1e-4 || FormatDate(days) != moment.Format(time.DateOnly) {
			t.Fatalf("%q was read as day %v (%v), which is %s", written.Format(layout), days, ok, FormatDate(days))
		}
	})
}

func FuzzParseDate(f *testing.F) {
	for word := range writtenDates {
		f.Add(word, false)
	}
	f.Add("12/31/2024 11:59:60.5 pm -1200", true)
	f.Fuzz(func(t *testing.T, word string, monthFirst bool) {
		days, ok := parseDate(word, monthFirst)
		if !ok {
			return
		}
		const firstDay, lastDay = -719528, 2932896 // of the years 0 and 9999
		if math.IsNaN(days) || days < firstDay-1 || days > lastDay+2 {
			t.Fatalf("%q is day %v", word, days)
		}
		if again, ok := parseDate(FormatDate(days), false); days >= firstDay && days < lastDay+1 && (!ok || again != math.Floor(days)) {
			t.Fatalf("%q is day %v, but %s is day %v", word, days, FormatDate(days), again)
		}
	})
}
