package cli

import "testing"

func TestGarbageFollowsTheCostOfCollecting(t *testing.T) {
	for _, c := range []struct {
		live, withPointers uint64
		want               int
	}{{0, 0, 800}, {64 << 20, 0, 50}, {1000 << 20, 1 << 20, 20}, {1000 << 20, 700 << 20, 70}, {1000 << 20, 2000 << 20, 100}} {
		if got := garbagePercent(c.live, c.withPointers); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
