// Package cli is the command line. Flags, DRSS_* variables and the config
// become a plain options struct, and each command has a file of its own.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"

	"drss/internal/base/fault"
	"drss/internal/io/output"
	"drss/internal/report"
)

// The exit codes.
const (
	exitDone        = 0
	exitNoAnswer    = 1
	exitUsage       = 2
	exitStrict      = 3
	exitUnmet       = 4
	exitInterrupted = 130
)

var errStrict = errors.New("there were warnings, and --strict is set")

// An app holds the streams, and what must be undone on any exit.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	mutex    sync.Mutex
	cleanups []func()
	exiting  bool
}

// Main runs the command line of this process, and returns its exit code.
func Main() int {
	ctx := watchSignals()
	if os.Getenv("GOGC") == "" {
		paceCollector()
	}
	return (&app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}).run(ctx, os.Args[1:])
}

// run does not wait for an interrupted command, which may be blocked on a pipe
// or deep in a fit.
func (a *app) run(ctx context.Context, args []string) int {
	done := make(chan error, 1)
	go func() {
		root := a.newRoot()
		if err := checkSpelling(root, args); err != nil {
			done <- err
			return
		}
		root.SetArgs(append([]string{}, args...))
		done <- root.ExecuteContext(ctx)
	}()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	a.cleanUp()
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	return a.exitCode(err)
}

func (a *app) exitCode(err error) int {
	code := exitNoAnswer
	switch {
	case err == nil, errors.Is(err, errClosedPipe):
		return exitDone
	case errors.Is(err, context.Canceled):
		code, err = exitInterrupted, errors.New("interrupted")
	case errors.Is(err, errStrict):
		code = exitStrict
	case errors.Is(err, errUnmet):
		code = exitUnmet
	case fault.IsUsage(err):
		code = exitUsage
	}
	a.say("drss: %v", err)
	return code
}

// say writes a message to stderr.
func (a *app) say(format string, args ...any) {
	for line := range strings.SplitSeq(fmt.Sprintf(format, args...), "\n") {
		fmt.Fprintln(a.stderr, report.Harmless(line))
	}
}

// atExit has cleanup called however the command ends, perhaps while the command
// is still running. It reports false if it is too late for that.
func (a *app) atExit(cleanup func()) bool {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.cleanups = append(a.cleanups, cleanup)
	return !a.exiting
}

func (a *app) cleanUp() {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.exiting = true
	for _, cleanup := range slices.Backward(a.cleanups) {
		cleanup()
	}
}

// create starts a file that is discarded at exit unless it has been committed.
func (a *app) create(path string) (*output.File, error) { return a.track(output.Create, path) }

// createPrivate is create for a stage file.
func (a *app) createPrivate(path string) (*output.File, error) {
	return a.track(output.CreatePrivate, path)
}

func (a *app) track(create func(string) (*output.File, error), path string) (*output.File, error) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.exiting {
		return nil, context.Canceled
	}
	file, err := create(path)
	if err == nil {
		a.cleanups = append(a.cleanups, file.Abort)
	}
	return file, err
}

// errClosedPipe means that the reader of stdout has all it wants.
var errClosedPipe = errors.New("stdout was closed")

// A pipe is stdout, with errClosedPipe for its reader's leaving. A closed pipe
// anywhere else is an error.
type pipe struct{ io.Writer }

func (p pipe) Write(data []byte) (int, error) {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	n, err := p.Writer.Write(data)
	if errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData)) {
		err = errClosedPipe
	}
	return n, err
}
