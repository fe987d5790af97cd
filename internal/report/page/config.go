package page

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"drss/internal/spec"
)

// config spells the settings as YAML, in their own order. All text is quoted,
// with Go's escapes, which YAML shares.
func config(settings spec.Settings, inputs []string) (string, error) {
	paths := withoutFolders(append(settings.Paths(), inputs...))
	for _, file := range settings.Files() {
		*file.Path, paths = paths[0], paths[1:]
	}
	var lines []string
	if len(paths) > 0 {
		items := make([]any, len(paths))
		for i, path := range paths {
			items[i] = path
		}
		lines = append(lines, "input: "+yamlValue(items))
	}
	encoded, err := json.Marshal(settings)
	if err != nil {
		return "", err
	}
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.UseNumber()
	for _, err = decoder.Token(); err == nil && decoder.More(); {
		var key, value any
		if key, err = decoder.Token(); err == nil {
			err = decoder.Decode(&value)
		}
		lines = append(lines, fmt.Sprintf("%s: %s", key, yamlValue(value)))
	}
	return strings.Join(lines, "\n"), err
}

// withoutFolders spells absolute paths from the working folder if they all lie there, and else from
// the deepest folder that holds them all.
func withoutFolders(paths []string) []string {
	absolute := slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return !filepath.IsAbs(path) })
	holdsAll := func(folder string) bool {
		return !slices.ContainsFunc(absolute, func(path string) bool {
			relative, err := filepath.Rel(folder, path)
			return err != nil || !filepath.IsLocal(relative)
		})
	}
	folder, _ := os.Getwd()
	if !holdsAll(folder) {
		folder = filepath.Dir(absolute[0])
		for folder != filepath.Dir(folder) && (!holdsAll(folder) || strings.ContainsAny(folder, "*?[")) {
			folder = filepath.Dir(folder)
		}
	}
	for i, path := range paths {
		if relative, err := filepath.Rel(folder, path); err == nil && filepath.IsAbs(path) {
			paths[i] = relative
		}
	}
	return paths
}

func yamlValue(value any) string {
	switch value := value.(type) {
	case string:
		return strconv.Quote(value)
	case []any:
		items := make([]string, len(value))
		for i, item := range value {
			items[i] = yamlValue(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return fmt.Sprint(value)
}
