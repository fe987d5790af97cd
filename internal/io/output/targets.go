package output

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"drss/internal/base/fault"
)

// CheckTargets refuses outputs that would damage an input or each other, or
// that have no folder to go in. It ignores empty paths; the input "-" is stdin.
func CheckTargets(outputs, inputs []string) error {
	var earlier []string
	for _, output := range outputs {
		if output == "" {
			continue
		}
		target, err := checkPlace(output)
		if err != nil {
			return err
		}
		for _, input := range inputs {
			if err := checkInput(output, target, input); err != nil {
				return err
			}
		}
		for _, other := range earlier {
			if target != os.DevNull && (other == target || sameFile(regularFile(other), regularFile(target))) {
				return fault.Usage("two outputs would both be written to %s; give each its own file", output)
			}
		}
		earlier = append(earlier, target)
	}
	return nil
}

func checkPlace(output string) (target string, err error) {
	target, err = resolve(output)
	if errors.Is(err, fs.ErrNotExist) {
		return "", fault.Usage("cannot write %s: its folder does not exist; create it first", output)
	}
	if err != nil {
		return "", fault.Usage("cannot write %s: %v", output, err)
	}
	if info, _ := os.Stat(target); info != nil && info.IsDir() {
		return "", fault.Usage("cannot write %s: it is a folder; name a file", output)
	}
	return target, nil
}

func checkInput(output, target, input string) error {
	source, _ := os.Stat(input)
	if input == "-" {
		source, _ = os.Stdin.Stat()
	}
	existing := regularFile(target)
	if sameFile(source, existing) {
		return fault.Usage("writing %s would overwrite the input %s; choose another name", output, input)
	}
	if source != nil && source.IsDir() && (isBelow(target, source) || holds(input, existing)) {
		return fault.Usage("%s is inside the input folder %s, where it would become or replace data; write it elsewhere", output, input)
	}
	return nil
}

func regularFile(path string) fs.FileInfo {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return info
	}
	return nil
}

func sameFile(a, b fs.FileInfo) bool { return a != nil && b != nil && os.SameFile(a, b) }

func isBelow(path string, folder fs.FileInfo) bool {
	for parent := filepath.Dir(path); parent != path; path, parent = parent, filepath.Dir(parent) {
		if info, _ := os.Stat(parent); sameFile(info, folder) {
			return true
		}
	}
	return false
}

// holds reports whether an entry of the folder is a link to the file.
func holds(folder string, file fs.FileInfo) (found bool) {
	if file == nil {
		return false
	}
	// The separator makes the walk enter a folder that is itself a link.
	root := strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator)
	_ = filepath.WalkDir(root, func(path string, _ fs.DirEntry, _ error) error {
		found = sameFile(regularFile(path), file)
		if found {
			return fs.SkipAll
		}
		return nil
	})
	return found
}
