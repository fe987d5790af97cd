package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// echoTime is how soon a repeated SIGINT is the same one: timeout(1) and other wrappers send
// it both to the process and to its group.
const echoTime = 100 * time.Millisecond

// watchSignals returns a context that ends at the first signal to stop.
func watchSignals() context.Context {
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	// Otherwise a closed pipe kills the process before it has cleaned up.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		awaitSecondInterrupt(signals, stop)
		os.Exit(exitInterrupted)
	}()
	return ctx
}

// awaitSecondInterrupt calls stop at each signal, and returns at a second Ctrl-C. Nothing else
// may cut the cleanup short: a terminal that closes sends its hang-up twice.
func awaitSecondInterrupt(signals <-chan os.Signal, stop func()) {
	var first time.Time
	for received := range signals {
		stop()
		switch {
		case received != os.Interrupt:
		case first.IsZero():
			first = time.Now()
		case time.Since(first) > echoTime:
			return
		}
	}
}
