package input

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// lakeAt names the kind of table whose log the folder holds, or returns "".
func lakeAt(folder string) string {
	has := func(name string) bool {
		info, err := os.Stat(filepath.Join(folder, name))
		return err == nil && info.IsDir()
	}
	switch {
	case has("_delta_log"):
		return "a Delta Lake"
	case has(".hoodie"):
		return "a Hudi"
	}
	versions, _ := os.ReadDir(filepath.Join(folder, "metadata"))
	isVersion := func(e os.DirEntry) bool { return strings.HasSuffix(e.Name(), ".metadata.json") }
	if slices.ContainsFunc(versions, isVersion) && has("data") {
		return "an Iceberg"
	}
	return ""
}

func lakeError(folder, kind string) error {
	return fmt.Errorf("%s is %s table, whose folder also holds deleted and replaced rows; "+
		"export its current version as plain Parquet", folder, kind)
}

// refuseLakes fails if a Parquet file lies anywhere within a table whose log
// says which files count.
func refuseLakes(entries []entry) error {
	checked := map[string]bool{}
	for _, e := range entries {
		path, err := filepath.Abs(e.path)
		if err != nil || !strings.HasSuffix(path, ".parquet") {
			continue
		}
		for folder := filepath.Dir(path); !checked[folder]; folder = filepath.Dir(folder) {
			if kind := lakeAt(folder); kind != "" {
				return lakeError(folder, kind)
			}
			checked[folder] = true
		}
	}
	return nil
}
