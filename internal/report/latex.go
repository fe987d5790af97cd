package report

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// latexEscapes also covers the characters that the default fonts would print as others, and the
// ones that a row's first cell could pass to the \\ before it.
var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
	`[`, `{[}`, `]`, `{]}`, `*`, `{*}`, "`", "\\textasciigrave{}", `--`, `-{}-`, `"`, `\texttt{"}`)

var minusSign = regexp.MustCompile(`(^| )-`)

func latexText(text string) string { return latexEscapes.Replace(Harmless(text)) }

// writeLaTeX writes the grids as tables for the package booktabs. Each has the paragraphs that follow
// it as its notes. Other paragraphs are running text, and a command is a comment.
func writeLaTeX(out *bytes.Buffer, blocks document) {
	out.WriteString("% Needs \\usepackage{booktabs}\n")
	var title string
	for i := 0; i < len(blocks); i++ {
		switch block := blocks[i].(type) {
		case heading:
			title = string(block)
		case paragraph:
			fmt.Fprintf(out, "\n%s\n\n", latexText(string(block)))
		case command:
			fmt.Fprintf(out, "%% %s\n", Harmless(strings.Join(block, " ")))
		case Grid:
			out.WriteString("\\begin{table}[htbp]\n\\centering\n")
			if caption := cmp.Or(block.Title, title); caption != "" {
				fmt.Fprintf(out, "\\caption{%s}\n", latexText(caption))
			}
			writeTabular(out, block)
			for ; i+1 < len(blocks); i++ {
				note, ok := blocks[i+1].(paragraph)
				if !ok {
					break
				}
				fmt.Fprintf(out, "\\par\\smallskip{\\small %s}\n", latexText(string(note)))
			}
			out.WriteString("\\end{table}\n")
		}
	}
}

func writeTabular(out *bytes.Buffer, g Grid) {
	cells, alignment := make([]string, len(g.Header)), ""
	for j, name := range g.Header {
		cells[j] = latexText(name)
		if g.numeric(j) {
			alignment += "r"
		} else {
			alignment += "l"
		}
	}
	fmt.Fprintf(out, "\\begin{tabular}{%s}\n\\toprule\n%s \\\\\n\\midrule\n", alignment, strings.Join(cells, " & "))
	for _, row := range g.Rows {
		for j, cell := range row {
			cells[j] = latexText(cell.shown)
			if cell.numeric {
				cells[j] = minusSign.ReplaceAllString(cells[j], "$1$$-$$")
			}
		}
		fmt.Fprintf(out, "%s \\\\\n", strings.Join(cells, " & "))
	}
	out.WriteString("\\bottomrule\n\\end{tabular}\n")
}
