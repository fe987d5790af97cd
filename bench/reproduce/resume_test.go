package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestAnInterruptedRunResumes(t *testing.T) {
	run := func(dir string, draws int) ([]byte, error) {
		if err := (options{only: regexp.MustCompile("^f_"), dir: dir, draws: draws, workers: 2}).reproduce(t.Context(), io.Discard); err != nil {
			return nil, err
		}
		return os.ReadFile(filepath.Join(dir, "results.csv"))
	}
	whole := t.TempDir()
	want, err := run(whole, 3)
	if err != nil {
		t.Fatal(err)
	}
	const name = "f_n10000_p10_rate0.01.jsonl"
	saved, err := os.ReadFile(filepath.Join(whole, name))
	if err != nil {
		t.Fatal(err)
	}
	resume := func(saved []byte) ([]byte, error) {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, name), saved, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := run(dir, 3); err != nil {
			return nil, err
		}
		return run(dir, 1) // which must find all three
	}
	cut := saved[:len(saved)/2]
	if got, err := resume(cut); err != nil || !bytes.Equal(got, want) {
		t.Errorf("after a cut in the second draw, the results differ (error: %v)", err)
	}
	stale := regexp.MustCompile(`"estimate":[^,]+`).ReplaceAll(cut, []byte(`"estimate":7`))
	if _, err := resume(stale); err == nil || !strings.Contains(err.Error(), "no longer gives") {
		t.Errorf("with answers of other code, got %v", err)
	}
}
