package report

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestLaTeXSpellsWhatItsFontsLack(t *testing.T) {
	for text, want := range map[string]string{
		"≥65": `\ensuremath{{\geq}}65`, "5 μg": `5 \ensuremath{\mu}g`, "Łódź – 5 €": "Łódź – 5 €",
		"Śląsk": `Śl{\fontencoding{T1}\selectfont\k{a}}sk`, "収": `\protect\drssChar{収}{53CE}`,
	} {
		if got := latexText(text); got != want {
			t.Errorf("%s is spelled %s, want %s", text, got, want)
		}
	}
	if plain := render(t, LaTeX, everything("≥65", 1)); strings.Contains(plain, "≥") || strings.Contains(plain, latexCharMacro) {
		t.Errorf("got\n%s", plain)
	}
}

func TestLaTeXCompiles(t *testing.T) {
	if err := exec.Command("kpsewhich", "booktabs.sty").Run(); err != nil {
		t.Skip("needs pdflatex and booktabs")
	}
	var document strings.Builder
	document.WriteString("\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n")
	document.WriteString(render(t, LaTeX, everything("≥65 収入 Москва Αθήνα 😀 «ą» 5% _a", 1)))
	for _, span := range [][2]rune{{' ', 0x450}, {0x1E00, 0x2300}} {
		for r := span[0]; r < span[1]; r++ {
			document.WriteString(latexText(string(r)) + "\n")
		}
	}
	document.WriteString("\\end{document}\n")
	compile := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "-no-shell-escape", "t.tex")
	compile.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(compile.Dir, "t.tex"), []byte(document.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	if log, err := compile.CombinedOutput(); err != nil {
		t.Errorf("%v:\n%s", err, log[max(0, len(log)-800):])
	}
}

func TestLongNamesAreCutBetweenWords(t *testing.T) {
	for name, want := range map[string]string{
		"Administrative and support services, and waste management and remediation services": "Administrative and support services,…management and remediation services",
		"Professional, scientific and technical services of other households":                "Professional, scientific and technical services of other households",
		strings.Repeat("a", 200): strings.Repeat("a", 30) + "…" + strings.Repeat("a", 30),
	} {
		if got := shorten(name); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	for keep, want := range map[int]string{32: "Native Hawaiian…Pacific Islander", 12: "…Islander", 7: "", 99: "Native Hawaiian or Pacific Islander"} {
		if got, _ := WholeWords("Native Hawaiian or Pacific Islander", keep); got != want {
			t.Errorf("%d characters are %q, want %q", keep, got, want)
		}
	}
}

func TestTableKeepsWordsWhole(t *testing.T) {
	grid := Grid{Header: []string{"Group"}, Rows: [][]Cell{{Text("Telecommunications equipment")}, {Text("research-laboratory/transformer-instruct")}}}
	for range 7 {
		grid.Header = append(grid.Header, "a number")
		grid.Rows[0], grid.Rows[1] = append(grid.Rows[0], Count(1)), append(grid.Rows[1], Count(2))
	}
	var text strings.Builder
	if err := WriteGrid(&text, Style{Format: Table}, grid); err != nil {
		t.Fatal(err)
	}
	for _, word := range []string{"Telecommunications", "equipment", "laboratory", "transformer", "instruct"} {
		if got := text.String(); strings.Count(got, word) != strings.Count(got, "Group") {
			t.Errorf("%s is broken in\n%s", word, got)
		}
	}
}
