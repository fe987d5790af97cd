package cli

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"drss/internal/estimate/budget"
)

func TestExitDiscardsUnfinishedFiles(t *testing.T) {
	dir, a := t.TempDir(), &app{}
	if _, err := a.create(filepath.Join(dir, "early.csv")); err != nil {
		t.Fatal(err)
	}
	a.cleanUp()
	if _, err := a.create(filepath.Join(dir, "late.csv")); err == nil {
		t.Error("a file was started after the cleanup")
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

// stuck is a stdin that interrupts the run, and then never answers.
type stuck struct{ interrupt func() }

func (s stuck) Read([]byte) (int, error) { s.interrupt(); select {} }

func TestInterruptWhileBlockedOnStdin(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	var stdout, stderr bytes.Buffer
	a := &app{stdin: stuck{interrupt}, stdout: &stdout, stderr: &stderr}
	if code := a.run(ctx, []string{"mean", "-y", "y"}); code != exitInterrupted || stdout.Len() > 0 {
		t.Errorf("exit code %d, stdout %q, stderr %q", code, &stdout, &stderr)
	}
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	for _, args := range [][]string{{"inspect"}, {"completion", "bash"}} {
		var stderr bytes.Buffer
		a := &app{stdin: strings.NewReader("a,b\n1,2\n"), stdout: writer, stderr: &stderr}
		if code := a.run(t.Context(), args); code != exitDone || stderr.Len() > 0 {
			t.Errorf("%v: exit code %d, stderr %q", args, code, &stderr)
		}
	}
}

func TestVersion(t *testing.T) {
	for _, c := range []struct{ linked, module, want string }{
		{"v2.0.0", "v1.0.0", "2.0.0"},
		{"", "v1.2.3+dirty", "1.2.3"},
		{"", "v0.0.0-20260101120000-0123456789ab", sourceVersion},
		{"", "(devel)", sourceVersion},
	} {
		if got := chooseVersion(c.linked, &debug.BuildInfo{Main: debug.Module{Version: c.module}}); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"512MiB": 512 << 20, "2GB": 2e9, "2g": 2 << 30, "1.5 GiB": 3 << 29, "1073741824": 1 << 30, "512": 0, "-1GB": 0, "lots": 0} {
		var got int64
		if err := size(&got).Set(text); (err != nil) != (want == 0) || err == nil && got != want {
			t.Errorf("%s: got %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestProgressLine(t *testing.T) {
	got := describeProgress(budget.Progress{Stage: "score", Done: 512 << 20, Total: 2 << 30}, 4*time.Second)
	if want := "score: 512.0 MiB of 2.0 GiB, 128.0 MiB/s, 12s left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
