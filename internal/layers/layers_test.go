// Package layers holds the tests of how the source is laid out.
package layers

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// A source is a Go file under internal that is no test.
type source struct {
	name, pkg string
	lines     int
	*ast.File
}

var files = token.NewFileSet()

func sources(t *testing.T) (list []source) {
	internal := os.DirFS("..")
	err := fs.WalkDir(internal, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(internal, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(files, name, text, 0)
		if err == nil && file.Name.Name != "main" {
			list = append(list, source{name, path.Dir(name), strings.Count(string(text), "\n"), file})
		}
		return err
	})
	if err != nil || len(list) == 0 {
		t.Fatal("found no sources: ", err)
	}
	return list
}

// rows gives each family of packages its row in the table of docs/architecture.md.
func rows(t *testing.T) map[string]int {
	doc, err := os.ReadFile("../../docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(doc), "## Packages")
	section, _, _ = strings.Cut(section, "\n## ")
	found := map[string]int{}
	for row, cell := range regexp.MustCompile(`(?m)^\| ([^|]+) \|`).FindAllStringSubmatch(section, -1) {
		for name := range strings.SplitSeq(cell[1], ", ") {
			found[strings.Trim(name, "`")] = row
		}
	}
	return found
}

func TestImportsPointDown(t *testing.T) {
	row := rows(t)
	family := func(pkg string) string {
		for name := pkg; name != "."; name = path.Dir(name) {
			if _, listed := row[name]; listed && (name != "estimate" || name == pkg) {
				return name
			}
		}
		t.Fatalf("docs/architecture.md does not list %s", pkg)
		return ""
	}
	free := row["cli"] // this row is ordered within itself by the compiler alone
	for _, s := range sources(t) {
		for _, spec := range s.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "drss/internal/")
			if !ours {
				continue
			}
			from, to := family(s.pkg), family(imported)
			if from != to && (row[to] < row[from] || row[to] == row[from] && row[to] != free) {
				t.Errorf("%s imports %s, which is not below it", s.name, imported)
			}
		}
	}
}

func TestEstimationPackagesStaySmall(t *testing.T) {
	lines := map[string]int{}
	for _, s := range sources(t) {
		lines[s.pkg] += s.lines
	}
	for pkg, n := range lines {
		if strings.HasPrefix(pkg, "estimate") && n > 2000 {
			t.Errorf("%s has %d lines; split it", pkg, n)
		}
	}
}

// eachString visits a file's string literals, but for a question's help, whose examples are command lines.
func (s source) eachString(visit func(string)) {
	ast.Inspect(s.File, func(node ast.Node) bool {
		if field, ok := node.(*ast.KeyValueExpr); ok && strings.HasPrefix(s.pkg, "estimate/estimand/") {
			if key, ok := field.Key.(*ast.Ident); ok && key.Name == "Help" {
				return false
			}
		}
		if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			text, _ := strconv.Unquote(literal.Value)
			visit(text)
		}
		return true
	})
}

func TestNothingBelowTheCommandsSpellsAFlag(t *testing.T) {
	all, names := sources(t), map[string]bool{}
	for _, s := range all {
		if s.pkg == "spec/option" {
			s.eachString(func(name string) { names[name] = true })
		}
	}
	flag := regexp.MustCompile(`--([a-z][a-z-]*)`)
	for _, s := range all {
		s.eachString(func(text string) {
			// Slurm's own flags are whole arguments.
			if s.pkg == "cli" || s.pkg == "config" || s.pkg == "slurm" && strings.HasPrefix(text, "--") {
				return
			}
			for _, match := range flag.FindAllStringSubmatch(text, -1) {
				if names[match[1]] {
					t.Errorf("%s spells %s; name it through the package option", s.name, match[0])
				}
			}
		})
	}
}
