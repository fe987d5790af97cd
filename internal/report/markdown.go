package report

import (
	"bytes"
	"fmt"
	"strings"
)

// markdownEscapes covers CommonMark's inline syntax, and the tables, strikes,
// mathematics, citations and bare links of GitHub and Pandoc.
var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", `*`, `\*`, `_`, `\_`, `[`, `\[`, `]`, `\]`, `|`, `\|`, `~`, `\~`, `^`, `\^`,
	`$`, `\$`, `#`, `\#`, `@`, `\@`, `{`, `\{`, `://`, `\://`, `www.`, `www\.`, `&`, `&amp;`, `<`, `&lt;`, `>`, `&gt;`)

func escape(text string) string { return markdownEscapes.Replace(Harmless(text)) }

func writeMarkdown(out *bytes.Buffer, blocks document) {
	for i, block := range blocks {
		if i > 0 {
			out.WriteByte('\n')
		}
		switch block := block.(type) {
		case heading:
			fmt.Fprintf(out, "## %s\n", escape(string(block)))
		case paragraph:
			fmt.Fprintln(out, escape(string(block)))
		case facts:
			for _, fact := range block {
				fmt.Fprintf(out, "- **%s:** %s\n", fact[0], escape(fact[1]))
			}
		case command:
			// No line can close the fence: each starts with a word of ours or a quote.
			fmt.Fprintf(out, "```sh\n%s\n```\n", block.lines(""))
		case Grid:
			writeMarkdownGrid(out, block)
		}
	}
}

func writeMarkdownGrid(out *bytes.Buffer, g Grid) {
	if g.Title != "" {
		fmt.Fprintf(out, "### %s\n\n", escape(g.Title))
	}
	line := func(cell func(j int) string) {
		for j := range g.Header {
			out.WriteString("| " + cell(j) + " ")
		}
		out.WriteString("|\n")
	}
	line(func(j int) string { return escape(g.Header[j]) })
	line(func(j int) string {
		if g.numeric(j) {
			return "---:"
		}
		return "---"
	})
	for _, row := range g.Rows {
		line(func(j int) string { return escape(row[j].shown) })
	}
}
