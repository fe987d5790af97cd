package report

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

const (
	lineWidth = 80
	gapWidth  = 2
	// leastText is how narrow a column of text may be made.
	leastText = 14
)

type terminal struct {
	*bytes.Buffer
	color bool
}

func writeTerminal(out *bytes.Buffer, blocks document, color bool) error {
	t := terminal{out, color}
	for i, block := range blocks {
		if i > 0 {
			t.WriteByte('\n')
		}
		switch block := block.(type) {
		case heading:
			t.heading(string(block))
		case paragraph:
			t.WriteString(strings.Join(Wrap(Harmless(string(block)), lineWidth), "\n") + "\n")
		case facts:
			t.facts(block)
		case command:
			t.WriteString(block.lines("  ") + "\n")
		case Grid:
			if err := t.grid(block); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t terminal) heading(text string) {
	for _, line := range Wrap(Harmless(text), lineWidth) {
		if t.color {
			line = "\x1b[1m" + line + "\x1b[0m"
		}
		t.WriteString(line + "\n")
	}
}

func (t terminal) facts(list facts) {
	indent := 0
	for _, fact := range list {
		indent = max(indent, len(fact[0])+gapWidth)
	}
	for _, fact := range list {
		label := fact[0]
		for _, line := range Wrap(Harmless(fact[1]), lineWidth-indent) {
			fmt.Fprintf(t, "%-*s%s\n", indent, label, line)
			label = ""
		}
	}
}

// lines continues the command over lines. A piece stays whole even if it is too
// long, so that the command can be pasted.
func (c command) lines(indent string) string {
	lines := []string{indent + Harmless(c[0])}
	for _, piece := range c[1:] {
		last := &lines[len(lines)-1]
		piece = Harmless(piece)
		if twwidth.Width(*last+" "+piece+` \`) <= lineWidth {
			*last += " " + piece
		} else {
			lines = append(lines, indent+"  "+piece)
		}
	}
	return strings.Join(lines, " \\\n")
}

// grid wraps text to fit the line. Columns that still do not fit go into a
// further panel, which repeats the leading columns of text.
func (t terminal) grid(g Grid) error {
	if g.Title != "" {
		t.heading(g.Title)
	}
	widths := make([]int, len(g.Header))
	for j, name := range g.Header {
		widths[j] = twwidth.Width(Harmless(name))
		for _, row := range g.Rows {
			widths[j] = max(widths[j], twwidth.Width(Harmless(row[j].shown)))
		}
	}
	for i, columns := range panels(g, widths) {
		if i > 0 {
			t.WriteByte('\n')
		}
		room := make([]int, len(columns))
		for k, j := range columns {
			room[k] = widths[j]
		}
		panel := g.pick(columns)
		narrow(panel, room)
		if err := t.panel(panel, room); err != nil {
			return err
		}
	}
	return nil
}

func panels(g Grid, widths []int) [][]int {
	keys := 1
	for keys < min(len(widths)-1, 3) && !g.numeric(keys-1) && !g.numeric(keys) {
		keys++
	}
	least := func(columns []int) int {
		total := -gapWidth
		for _, j := range columns {
			total += widths[j] + gapWidth
			if !g.numeric(j) {
				total -= max(widths[j]-leastText, 0)
			}
		}
		return total
	}
	all := [][]int{nil}
	for j := range widths {
		last := len(all) - 1
		if len(all[last]) > keys && least(append(slices.Clone(all[last]), j)) > lineWidth {
			all, last = append(all, slices.Clone(all[0][:keys])), last+1
		}
		all[last] = append(all[last], j)
	}
	return all
}

// narrow takes room from the widest column of text until the grid fits.
func narrow(g Grid, widths []int) {
	var texts []int
	excess := -gapWidth - lineWidth
	for j := range widths {
		if !g.numeric(j) {
			texts, widths[j] = append(texts, j), min(widths[j], lineWidth)
		}
		excess += widths[j] + gapWidth
	}
	for ; excess > 0 && len(texts) > 0; excess-- {
		widest := slices.MaxFunc(texts, func(a, b int) int { return widths[a] - widths[b] })
		widths[widest] = max(widths[widest]-1, 2)
	}
}

func (t terminal) panel(g Grid, widths []int) error {
	alignment := make(tw.Alignment, len(widths))
	header := make([]string, len(widths))
	for j := range widths {
		alignment[j] = tw.AlignLeft
		if g.numeric(j) {
			alignment[j] = tw.AlignRight
		}
		header[j] = wrapCell(g.Header[j], widths[j])
	}
	var text strings.Builder
	table := tablewriter.NewTable(&text,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders: tw.BorderNone,
			Symbols: tw.NewSymbolCustom("plain").WithRow("-").WithColumn(" ").WithCenter(" "),
		})),
		tablewriter.WithPadding(tw.Padding{Right: " ", Overwrite: true}),
		tablewriter.WithHeaderAutoFormat(tw.Off),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone),
		tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithAlignment(alignment))
	table.Header(header)
	for _, row := range g.Rows {
		cells := make([]string, len(row))
		for j, cell := range row {
			cells[j] = wrapCell(cell.shown, widths[j])
		}
		if err := table.Append(cells); err != nil {
			return err
		}
	}
	if err := table.Render(); err != nil {
		return err
	}
	for line := range strings.Lines(text.String()) {
		line = strings.TrimRight(line, " \n")
		if strings.Trim(line, "- ") == "" {
			line = strings.ReplaceAll(line+" ", "- ", "  ") // the rule runs into the padding
		}
		t.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return nil
}

func wrapCell(text string, width int) string { return strings.Join(Wrap(Harmless(text), width), "\n") }
