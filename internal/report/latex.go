package report

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

var minusSign = regexp.MustCompile(`(^| )-`)

// writeLaTeX writes a part of a document that loads the package booktabs.
func writeLaTeX(out *bytes.Buffer, blocks document) {
	var body bytes.Buffer
	writeLaTeXBlocks(&body, blocks)
	out.WriteString("% Needs \\usepackage{booktabs}\n")
	if bytes.Contains(body.Bytes(), []byte(latexCharMacro)) {
		out.WriteString(latexCharDefinition)
	}
	out.Write(body.Bytes())
}

// writeLaTeXBlocks writes the grids as tables. Each has the paragraphs that follow it as its notes.
// Other paragraphs are running text, and a command is a comment.
func writeLaTeXBlocks(out *bytes.Buffer, blocks document) {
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
