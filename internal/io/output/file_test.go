package output

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"drss/internal/base/fault"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, path, text string) *File {
	t.Helper()
	file, err := Create(path)
	must(t, err)
	_, err = io.WriteString(file, text)
	must(t, err)
	return file
}

func expectFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

// bothWays runs a test in an empty folder, with and without the system's unnamed files.
func bothWays(t *testing.T, test func(*testing.T)) {
	defer func() { openUnnamed = openTmpfile }()
	for _, way := range []string{"linked", "copied"} {
		if way == "copied" {
			openUnnamed = func(string, fs.FileMode) (*os.File, error) { return nil, errors.ErrUnsupported }
		}
		t.Run(way, func(t *testing.T) {
			t.Chdir(t.TempDir())
			test(t)
		})
	}
}

// What has no name is not left by a kill.
func TestAnUnfinishedFileHasNoName(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be removed")
	}
	bothWays(t, func(t *testing.T) {
		file := start(t, "out", "rows")
		if entries, _ := os.ReadDir("."); len(entries) > 0 {
			t.Errorf("a kill would leave %v", entries)
		}
		must(t, file.Commit())
		expectFile(t, "out", "rows")
	})
}

func TestPrivateFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there are no permission bits")
	}
	bothWays(t, func(t *testing.T) {
		must(t, os.WriteFile("old", nil, 0o644))
		for _, name := range []string{"old", "new"} {
			file, err := CreatePrivate(name)
			must(t, err)
			must(t, file.Commit())
			if info, _ := os.Stat(name); info.Mode().Perm() != 0o600 {
				t.Errorf("%s has mode %v", name, info.Mode())
			}
		}
	})
}

func TestEarlierFileSurvivesUntilCommit(t *testing.T) { bothWays(t, earlierFileSurvives) }

func earlierFileSurvives(t *testing.T) {
	must(t, os.WriteFile("out", []byte("old"), 0o600))
	must(t, os.Chmod("out", 0o662))
	must(t, os.Symlink("out", "link"))

	file := start(t, "link", "abandoned")
	file.Abort()
	if file.Commit() == nil {
		t.Error("an abandoned file was committed")
	}

	file = start(t, "link", "half")
	file.file.Close() // the next write fails, as on a full disk
	if _, err := file.Write([]byte("more")); err == nil || !strings.Contains(err.Error(), "cannot write link") {
		t.Errorf("write error: %v", err)
	}
	if file.Commit() == nil {
		t.Error("a file was committed after a failed write")
	}

	file = start(t, "link", "new")
	expectFile(t, "out", "old")
	must(t, file.Commit())
	file.Abort()
	expectFile(t, "out", "new")
	if info, _ := os.Stat("out"); info.Mode().Perm() != 0o662 {
		t.Errorf("mode became %v", info.Mode())
	}
	if target, _ := os.Readlink("link"); target != "out" {
		t.Error("the link was replaced")
	}
	if entries, _ := os.ReadDir("."); len(entries) != 2 {
		t.Errorf("left behind: %v", entries)
	}
}

func TestLinkToNewFile(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("a/b", 0o700))
	must(t, os.Symlink("a/b", "short"))
	must(t, os.Symlink("../new", "a/b/link"))
	must(t, start(t, "short/link", "text").Commit())
	expectFile(t, "a/new", "text")
}

func TestOpenDescriptorIsWrittenDirectly(t *testing.T) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	defer log.Close()
	path := "/dev/fd/" + strconv.Itoa(int(log.Fd()))
	if _, err := os.Stat(path); err != nil {
		t.Skip("this system has no /dev/fd")
	}
	_, err = log.WriteString("first ")
	must(t, err)
	must(t, start(t, path, "second").Commit())
	expectFile(t, log.Name(), "first second")
}

func TestCheckTargets(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("parts/year=1", 0o700))
	must(t, os.WriteFile("in.csv", nil, 0o600))
	must(t, os.WriteFile("far.csv", nil, 0o600))
	must(t, os.Symlink("in.csv", "soft"))
	must(t, os.Link("in.csv", "hard"))
	must(t, os.Symlink("parts", "alias"))
	must(t, os.Symlink("../far.csv", "parts/near.csv"))
	must(t, os.Symlink("loop", "loop"))
	for outputs, want := range map[string]string{
		"a b parts.csv":       "",
		"/dev/null /dev/null": "",
		"./in.csv":            "overwrite",
		"soft":                "overwrite",
		"hard":                "overwrite",
		"alias/year=1/new":    "inside the input folder",
		"far.csv":             "inside the input folder",
		"a parts/../a":        "two outputs",
		"nowhere/a":           "does not exist",
		".":                   "is a folder",
		"in.csv/a":            "cannot write",
		"loop":                "form a loop",
	} {
		err := CheckTargets(strings.Fields(outputs), []string{"in.csv", "parts", "absent", "-"})
		if want == "" && err != nil || want != "" && (!fault.IsUsage(err) || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %v, want %q", outputs, err, want)
		}
	}
}
