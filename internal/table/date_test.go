package table

import (
	"fmt"
	"math"
	"strings"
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

func TestTimesOfDatabases(t *testing.T) {
	want, _ := parseDate("2023-01-31 15:37:36", false)
	for _, word := range []string{
		"31JAN2023:15:37:36", "31JAN23:15:37:36.000", "31-JAN-23 03.37.36.000000 PM", "31-JAN-2023 15.37.36,000000000",
		"31-JAN-23 04.37.36.000000 PM +01:00", "2023-01-31-15.37.36.000000", "31/Jan/2023:08:37:36 -0700",
	} {
		if got, ok := parseDate(word, false); !ok || got != want {
			t.Errorf("%s is %v (%v), want %v", word, got, ok, want)
		}
	}
}

func TestTimesOfDayAreNumbers(t *testing.T) {
	var times []string
	for minute := range 40 {
		times = append(times, fmt.Sprintf("6:%02d:00", minute))
	}
	cells := cellsOf(strings.Join(times, "|"))
	census := censusOf(cells)
	if _, bad := Learn("t", cells, census, Hints{}); bad != nil || cells.Values[0] != 0.25 || census.distinctText() {
		t.Errorf("got %v, %v", cells.Values, bad)
	}
}

func TestSortedTimesAreNoID(t *testing.T) {
	for _, c := range []struct {
		first, step float64
		id          bool
	}{{1.7e9, 3600, false}, {1.7e12, 60e3, false}, {1.7e18, -1e12, false}, {20200115, 100, false}, {1.7e9, 1,
		true}, {5e6, 70, true}} {
		var sequence Sequence
		for i := range 12 {
			sequence.Add(0, c.first+c.step*float64(i))
		}
		if LooksLikeID(new(Census), &sequence, Hints{}) != c.id {
			t.Errorf("%+v is judged otherwise", c)
		}
	}
}
