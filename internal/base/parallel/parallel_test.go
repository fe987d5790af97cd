package parallel_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"drss/internal/base/parallel"
)

// failing fails from 40 on, and lets later jobs overtake earlier ones.
func failing(i int) error {
	for range (100 - i) % 7 {
		runtime.Gosched()
	}
	if i >= 40 {
		return fmt.Errorf("job %d", i)
	}
	return nil
}

func TestTheFirstErrorWinsWithAnyNumberOfWorkers(t *testing.T) {
	for _, workers := range []int{1, 2, 8} {
		if err := parallel.Each(t.Context(), workers, 100, failing); err == nil || err.Error() != "job 40" {
			t.Errorf("Each with %d workers: got %v, want job 40", workers, err)
		}
		var consumed []int
		err := parallel.Ordered(t.Context(), workers, countUp,
			func() func(int) (int, error) { return func(i int) (int, error) { return i, failing(i) } },
			func(i int) error { consumed = append(consumed, i); return nil })
		if err == nil || err.Error() != "job 40" || len(consumed) != 40 || !slices.IsSorted(consumed) {
			t.Errorf("Ordered with %d workers: got %v after %v, want job 40 after 0 to 39", workers, err, consumed)
		}
	}
}

// countUp never ends by itself.
func countUp(_ context.Context, emit func(int) error) error {
	for i := 0; ; i++ {
		if err := emit(i); err != nil {
			return err
		}
	}
}

func TestCancellingStopsAnEndlessProducer(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := parallel.Ordered(ctx, 3, countUp,
		func() func(int) (int, error) { return func(i int) (int, error) { return i, nil } },
		func(int) error { cancel(); return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}
