//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakBytes is the peak resident memory of a process, or of its largest child.
func peakBytes(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak * 1024
}
