// Package config reads a YAML or JSON config as text, so that a column called
// 007, 1e3, no or null keeps its spelling.
package config

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"drss/internal/base/fault"
)

// Version is the latest form of config that is understood.
const Version = 1

// maxBytes is far above any config or result, and stops a table named by mistake.
const maxBytes = 64 << 20

// A Value is a setting as it was written.
type Value struct {
	Items  []string
	List   bool   // written as a list, so commas in an item separate nothing
	Map    bool   // written as a learner's name and options, now joined as name:key=value
	Origin string // where it was written, to begin a message
}

// A File is a config that has been read.
type File struct {
	// Folder is what paths in it are relative to.
	Folder string
	// Result is set if the file is the result of a run, and not only settings.
	Result bool
	Values map[string]Value

	name string
}

// Read reads the config at path, in which only the known keys and "version" may
// appear. All its errors blame the config.
func Read(path string, known []string) (*File, error) {
	f := &File{Folder: ".", Values: map[string]Value{}, name: path}
	data, err := f.load()
	if err != nil {
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		return nil, fault.Usage("cannot read the config %s: %v", path, err)
	}
	root, err := parse(data)
	if err != nil {
		return nil, fault.Usage("config %s: %v", path, err)
	}
	if root == nil {
		return f, nil
	}
	if settings, schema := child(root, "settings"), child(root, "schema"); settings != nil && schema != nil {
		if err := f.checkVersion(schema); err != nil {
			return nil, err
		}
		root, f.Result = settings, true
	}
	return f, f.collect(root, known)
}

func (f *File) load() ([]byte, error) {
	file, err := os.Open(f.name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && !strings.HasPrefix(f.name, "/dev/std") {
		f.Folder = filepath.Dir(f.name)
	}
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if len(data) > maxBytes {
		return nil, errors.New("it is larger than 64 MiB; name tables without -c")
	}
	return data, err
}

func (f *File) place(node *yaml.Node) string { return fmt.Sprintf("%s, line %d", f.name, node.Line) }

func (f *File) errorAt(node *yaml.Node, format string, args ...any) error {
	return fault.Usage("%s: %s", f.place(node), fmt.Sprintf(format, args...))
}

func (f *File) checkVersion(node *yaml.Node) error {
	switch version, err := strconv.ParseFloat(text(node), 64); {
	case version > Version && err == nil:
		return f.errorAt(node, "version %s needs a newer drss; this one reads version %d", text(node), Version)
	case version != Version:
		return f.errorAt(node, "the version must be %d, not %s", Version, fault.Quote(text(node)))
	}
	return nil
}

func (f *File) collect(root *yaml.Node, known []string) error {
	if root.Kind != yaml.MappingNode {
		return f.errorAt(root, `a config is lines of the form "key: value", with a space after the colon; drss init prints one`)
	}
	// A later version may have other keys, so it is the first thing to report.
	if version := child(root, "version"); version != nil {
		if err := f.checkVersion(version); err != nil {
			return err
		}
	}
	lines := map[string]int{}
	for pair := range slices.Chunk(root.Content, 2) {
		key := text(pair[0])
		if line, seen := lines[key]; seen {
			return f.errorAt(pair[0], "%s was already set on line %d; keep one", key, line)
		}
		lines[key] = pair[0].Line
		if key == "version" {
			continue
		}
		if !slices.Contains(known, key) {
			return f.errorAt(pair[0], "unknown key %s; %s", fault.Quote(key), fault.Suggest(key, append(slices.Clone(known), "version")))
		}
		value, err := f.value(pair[0], target(pair[1]))
		if err != nil {
			return err
		}
		if len(value.Items) > 0 {
			f.Values[key] = value
		}
	}
	return nil
}

func (f *File) value(key, node *yaml.Node) (Value, error) {
	value := Value{Origin: f.place(key) + ": " + text(key), List: node.Kind == yaml.SequenceNode}
	if node.Kind == yaml.MappingNode {
		learner, err := f.learner(key, node)
		value.Items, value.Map = []string{learner}, true
		return value, err
	}
	items := []*yaml.Node{node}
	if value.List {
		items = node.Content
	}
	for _, item := range items {
		word, err := f.scalar(key, target(item))
		if err != nil {
			return value, err
		}
		if word != "" {
			value.Items = append(value.Items, word)
		}
	}
	return value, nil
}

// scalar returns "" for a value that is left out.
func (f *File) scalar(key, node *yaml.Node) (string, error) {
	word, plain := text(node), node.Style == 0
	comment := key.LineComment + node.LineComment
	switch {
	case node.Kind != yaml.ScalarNode, word == "" && node.Anchor != "", node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(node.Tag, "!!"):
		return "", f.errorAt(node, "YAML does not read this value of %s as text; put it in quotes", text(key))
	case plain && word == "" && len(comment) > 1 && comment[1] != ' ':
		return "", f.errorAt(key, "%s has no value, because # starts a comment; put %s in quotes", text(key), comment)
	case plain && strings.IndexAny(word, "“”„‘’‚«") == 0:
		return "", f.errorAt(node, `%s has curly quotes, as a word processor makes them; use straight ones (")`, word)
	case plain && word == "~":
		return "", nil
	}
	return word, nil
}

func (f *File) learner(key, node *yaml.Node) (string, error) {
	var name string
	var options []string
	for pair := range slices.Chunk(node.Content, 2) {
		word, err := f.scalar(pair[0], target(pair[1]))
		switch {
		case err == nil && text(pair[0]) == "name" && name == "":
			name = word
		case err != nil || word == "":
			return "", f.errorAt(pair[0], "%s under %s needs one value, as in {name: forest, trees: 200}", fault.Quote(text(pair[0])), text(key))
		default:
			options = append(options, text(pair[0])+"="+word)
		}
	}
	if name == "" {
		return "", f.errorAt(key, "%s is a map with no name; only a learner may be a map, as in {name: forest, trees: 200}", text(key))
	}
	if len(options) == 0 {
		return name, nil
	}
	return name + ":" + strings.Join(options, ","), nil
}

// Path returns a path in the config as seen from the working folder.
func (f *File) Path(path string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Join(home, path[2:])
	}
	if path == "-" || filepath.IsAbs(path) || f.Folder == "." {
		return path
	}
	// Joining would drop "link/.." without following the link.
	if real, err := filepath.EvalSymlinks(f.Folder); err == nil && strings.Contains(path, "..") {
		return filepath.Join(real, path)
	}
	return filepath.Join(f.Folder, path)
}

func target(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func text(node *yaml.Node) string {
	if node.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 {
		return node.Value
	}
	return strings.TrimSpace(node.Value)
}

func child(node *yaml.Node, key string) *yaml.Node {
	if node.Kind == yaml.MappingNode {
		for pair := range slices.Chunk(node.Content, 2) {
			if text(pair[0]) == key {
				return target(pair[1])
			}
		}
	}
	return nil
}
