package cli

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector sets how much garbage may gather before the next collection,
// and does so again after each. Go's default lets the heap double, but ours is
// mostly vectors of numbers, which cost nothing to mark.
func paceCollector() {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	debug.SetGCPercent(garbagePercent(heap[0].Value.Uint64(), heap[1].Value.Uint64()))
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{})
}

// garbagePercent allows a fifth of the live heap, but no less than the part of
// it that holds pointers, nor so little that a small heap is collected all the time.
func garbagePercent(live, withPointers uint64) int {
	const leastHeap, leastGarbage = 4 << 20, 32 << 20
	live = max(live, leastHeap)
	return int(100 * max(live/5, min(withPointers, live), leastGarbage) / live)
}
