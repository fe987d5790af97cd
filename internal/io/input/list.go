package input

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"drss/internal/base/fault"
)

const stdinPath = "-"

// An entry is one file to read.
type entry struct {
	path string
	info fs.FileInfo // nil for stdin
	// folder is the folder or archive on the command line that it was found in, if any.
	folder     string
	partitions []partition
	source     *source // once it is opened
}

// A lister expands paths into files, and refuses any that it meets twice.
type lister struct {
	entries []entry
	seen    map[[2]int64][]entry // by size and time, so that few need comparing
}

func list(paths []string) ([]entry, error) {
	if len(paths) == 0 {
		return nil, fault.Usage("no input is given; name a file or a folder, or - for stdin")
	}
	var arguments []string
	for i, path := range paths {
		if path == stdinPath && slices.Contains(paths[:i], stdinPath) {
			return nil, fault.Usage("- is given twice, but stdin can be read only once")
		}
		matches, err := expand(path)
		if err != nil {
			return nil, err
		}
		arguments = append(arguments, matches...)
	}
	// Several names may come from a pattern that the shell has expanded.
	if slices.ContainsFunc(arguments, func(path string) bool { return !isJobMark(path) }) {
		arguments = slices.DeleteFunc(arguments, isJobMark)
	}
	l := &lister{seen: map[[2]int64][]entry{}}
	for i, partitions := range varyingPartitions(arguments) {
		if err := l.addArgument(entry{path: arguments[i], partitions: partitions}); err != nil {
			return nil, err
		}
	}
	if len(l.entries) == 1 && l.entries[0].path == paths[0] {
		return l.entries, nil // one file, named on purpose
	}
	return l.entries, refuseLakes(l.entries)
}

// expand does the shell's work on a pattern. An existing name wins over one.
func expand(path string) ([]string, error) {
	if _, err := os.Lstat(path); err == nil || !strings.ContainsAny(path, "*?[") {
		return []string{path}, nil
	}
	matches, _ := filepath.Glob(path) // a malformed pattern matches nothing
	if !isBookkeeping(filepath.Base(path)) {
		matches = slices.DeleteFunc(matches, func(match string) bool { return isBookkeeping(filepath.Base(match)) })
	}
	if len(matches) == 0 {
		return nil, fmt.Errorf("no file matches %s; check the folder and the pattern", path)
	}
	return matches, nil
}

func (l *lister) addArgument(e entry) error {
	if e.path == stdinPath {
		l.entries = append(l.entries, e)
		return nil
	}
	before := len(l.entries)
	if err := l.add(e); err != nil {
		return err
	}
	if len(l.entries) == before {
		return fmt.Errorf("the folder %s holds no data files; name a file, or a folder of part files", e.path)
	}
	return nil
}

func (l *lister) add(e entry) (err error) {
	e.info, err = os.Stat(e.path)
	if err != nil {
		return pathError(e.path, err)
	}
	key := [2]int64{e.info.Size(), e.info.ModTime().UnixNano()}
	for _, other := range l.seen[key] {
		if os.SameFile(e.info, other.info) {
			return fmt.Errorf("%s is the same file as %s, so its rows would count twice; give it once", e.path, other.path)
		}
	}
	l.seen[key] = append(l.seen[key], e)
	if e.info.IsDir() {
		return l.addFolder(e)
	}
	if e.folder == "" || e.info.Mode().IsRegular() {
		l.entries = append(l.entries, e)
	}
	return nil
}

func (l *lister) addFolder(folder entry) error {
	children, err := os.ReadDir(folder.path)
	if err != nil {
		return pathError(folder.path, err)
	}
	if folder.folder == "" {
		folder.folder = folder.path
	} else if p, ok := parsePartition(filepath.Base(folder.path)); ok {
		folder.partitions = append(slices.Clone(folder.partitions), p)
	}
	if kind := lakeAt(folder.path); kind != "" {
		return lakeError(folder.path, kind)
	}
	for _, child := range children {
		name := child.Name()
		if isBookkeeping(name) {
			continue
		}
		if err := l.add(entry{path: filepath.Join(folder.path, name), folder: folder.folder, partitions: folder.partitions}); err != nil {
			return err
		}
	}
	return nil
}

var jobMark = regexp.MustCompile(`^_(SUCCESS|temporary|delta_log|(common_)?metadata|(started|committed)_\w+)$|\.crc$`)

// isJobMark knows what Spark and its like leave beside their part files.
func isJobMark(path string) bool { return jobMark.MatchString(filepath.Base(path)) }

// isBookkeeping knows the names that engines, editors and systems leave beside data.
func isBookkeeping(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") && !strings.Contains(name, "=") ||
		strings.HasPrefix(name, "~$") || strings.HasSuffix(name, ".crc") || strings.HasSuffix(name, "_$folder$") ||
		strings.EqualFold(name, "Thumbs.db") || strings.EqualFold(name, "desktop.ini")
}

func pathError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if strings.Contains(path, "://") {
		return fmt.Errorf("cannot read %s: addresses are not fetched; download the file, or pipe it to -", path)
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}
