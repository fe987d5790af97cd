// Package parallel runs work in bounded pools whose results, errors included,
// do not depend on the number of workers.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// Each runs job(0) to job(n-1), and returns the error of the first that fails.
func Each(ctx context.Context, workers, n int, job func(i int) error) error {
	errs := make([]error, n)
	var next atomic.Int64
	var failed atomic.Bool
	var group sync.WaitGroup
	for range max(1, min(workers, n)) {
		group.Go(func() {
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				errs[i] = job(i)
				if errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	group.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Ordered passes what produce emits through the workers, and their results to
// consume in the order of emission, on the caller's goroutine. newWorker is
// called once a worker, so that each can keep scratch space. The error returned
// is the earliest in that order.
func Ordered[In, Out any](ctx context.Context, workers int,
	produce func(ctx context.Context, emit func(In) error) error,
	newWorker func() func(In) (Out, error),
	consume func(Out) error,
) error {
	type task struct {
		in   In
		out  Out
		err  error
		done chan struct{}
	}
	ctx, cancel := context.WithCancel(ctx)
	var group sync.WaitGroup
	defer group.Wait()
	defer cancel()

	workers = max(1, workers)
	waiting, inOrder := make(chan *task, 2*workers+1), make(chan *task, 2*workers)
	var produceErr error
	group.Go(func() {
		defer close(inOrder)
		defer close(waiting)
		produceErr = produce(ctx, func(in In) error {
			t := &task{in: in, done: make(chan struct{})}
			select {
			case inOrder <- t:
				waiting <- t
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	})
	for range workers {
		group.Go(func() {
			work := newWorker()
			for t := range waiting {
				t.err = ctx.Err()
				if t.err == nil {
					t.out, t.err = work(t.in)
				}
				close(t.done)
			}
		})
	}
	for t := range inOrder {
		<-t.done
		if t.err != nil {
			return t.err
		}
		if err := consume(t.out); err != nil {
			return err
		}
	}
	return produceErr
}
