package main

import (
	"strings"
	"testing"
)

func TestAnswersOfBothSidesAreRead(t *testing.T) {
	for output, want := range map[string]answer{
		`{"estimate": 1.5, "std_error": 0.25}`:                                {1.5, 0.25},
		`{"estimates": [{"estimate": 2, "std_error": 0.5}, {"estimate": 9}]}`: {2, 0.5},
		"\n": {},
	} {
		if got, err := parseAnswer([]byte(output)); err != nil || got != want {
			t.Errorf("%s: got %v, %v", output, got, err)
		}
	}
}

func TestTimeAndMemoryHaveTheirOwnMedians(t *testing.T) {
	got := median([]measurement{{seconds: 3, megabytes: 20}, {seconds: 1, megabytes: 10}, {seconds: 2, megabytes: 30}})
	if got.seconds != 2 || got.megabytes != 20 {
		t.Errorf("got %s, %s", got.time(), got.memory())
	}
}

func TestARaceIsMetOnlyInTimeAndMemory(t *testing.T) {
	r := race{tallLinear, sklearn, 10, 300}
	for _, c := range []struct {
		theirSeconds, ourMegabytes float64
		want                       string
	}{{10, 299, ": met"}, {9.9, 299, "missed"}, {10, 300, "missed"}, {0, 299, "not run"}} {
		cells := r.cells(measurement{seconds: 1, megabytes: c.ourMegabytes}, measurement{seconds: c.theirSeconds})
		if got := strings.Join(cells, "|"); !strings.Contains(got, c.want) {
			t.Errorf("%v: got %s", c, got)
		}
	}
}
