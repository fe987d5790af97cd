package delimited

import (
	"strings"
	"testing"

	"drss/internal/io/cell"
)

const (
	head  = "site,x,y\n"
	body  = "north,0.5,\nsouth,-1250,2.25\nnorth,3,\neast,4.75,1\n"
	clean = head + body
	plain = "site|x|y / <north>|0.5| / <south>|-1250|2.25 / <north>|3| / <east>|4.75|1"
)

func swap(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func check(t *testing.T, name, text string, opts cell.Options, want, note string) {
	t.Helper()
	got, err := readText(text, opts, false)
	if err != nil || got.String() != want {
		t.Errorf("%s: got %v, %v\nwant %s", name, got, err, want)
	}
	if !strings.Contains(got.notes, note) || note == "" && got.notes != "" {
		t.Errorf("%s: the notes are %q, want %q", name, got.notes, note)
	}
}

func TestOneTableSavedInManyWays(t *testing.T) {
	for name, text := range map[string]string{
		"clean":                  clean,
		"CRLF":                   swap("\n", "\r\n"),
		"CR":                     swap("\n", "\r"),
		"doubled CR":             swap("\n", "\r\r\n"),
		"mixed ends":             swap(",\n", ",\r\n"),
		"no last end":            strings.TrimSpace(clean),
		"blank lines":            "\n" + swap("2.25\n", "2.25\n\n  \n") + "\n\n",
		"DOS end mark":           clean + "\x1a",
		"separator rows at end":  clean + ",,\n\"\",\"\",\"\"\n",
		"tabs":                   swap(",", "\t"),
		"pipes":                  swap(",", "|"),
		"spaces":                 swap(",\n", " NA\n", ",", " "),
		"semicolons":             swap(",", ";"),
		"decimal commas":         swap(",", ";", ".", ",", "1250", "1.250"),
		"quoted decimal commas":  swap("0.5", `"0,5"`, "2.25", `"2,25"`, "4.75", `"4,75"`),
		"thousands":              swap("-1250", `"(1,250)"`),
		"sep line":               "sep=:\n" + swap(",", ":"),
		"padding":                swap(",", " , "),
		"all quoted":             `"` + strings.TrimSuffix(swap(",", `","`, "\n", "\"\n\""), `"`),
		"padded quotes":          swap(",", `" , "`, "\n", "\"\n \"", "site", `"site`) + `"`,
		"separator after rows":   head + strings.ReplaceAll(body, "\n", ",\n"),
		"separator after header": "site,x,y,\n" + body,
		"separators after both":  swap("\n", ",,\n"),
		"missing marks":          swap("5,\n", "5,\\N\n", "3,\n", "3,#N/A\n"),
		"formulas":               swap("south", `="south"`),
	} {
		check(t, name, text, cell.Options{}, plain, "")
	}
	skip := 2
	check(t, "--skip", "a,b,c\n\"open\n"+clean, cell.Options{Skip: &skip}, plain, "")
	check(t, "--delimiter", swap(",", "\x01"), cell.Options{Delimiter: "\x01"}, plain, "")
}

func TestRowsThatAreNotDataAreSkippedAloud(t *testing.T) {
	for _, c := range [][3]string{
		{"title", "Report\n" + clean, "1 row above the header on line 2"},
		{"padded title", "Report,,\n,,\n" + clean, "above the header on line 3"},
		{"title with commas", "Sites; north, south\n\n" + clean, "above the header"},
		{"details", "Exported,2024-01-31,\nRows,4,\n\n" + clean, "2 rows above the header"},
		{"comments", "# made by a, b, c, d\n# today\n" + clean, "2 rows above the header"},
		{"group names", "Place,,Result\n" + clean, "above the header"},
		{"units", head + ",kg,cm\n" + body, "line 2"},
		{"one unit", head + ",(kg),\n" + body, "line 2"},
		{"rule", head + "----,-,-\n" + body + "\n(4 rows affected)\n", "from line 8"},
		{"total", clean + "Total,-1241.75,3.25\n", "from line 6"},
		{"total and source", clean + ",,\nGrand total:,-1241.75,\nSource: us,,\n", "2 rows of totals or remarks"},
		{"remark after a gap", clean + "\nAll figures are provisional", "from line 7"},
		{"code fence", "```csv\n" + clean + "```\n", "from line 7"},
		{"header again", swap("north,3", "\uFEFF"+head+"north,3"), "1 repeat of the header, the first on line 4"},
		{"empty row", swap("north,3", ",,\nnorth,3"), "1 row with every cell empty, the first on line 4"},
	} {
		check(t, c[0], c[1], cell.Options{}, plain, c[2])
	}
}

func TestOtherShapes(t *testing.T) {
	for _, c := range [][4]string{
		{"header only", "a,b\n", "a|b"},
		{"pandas index", ",x\n0,1.5\n1,2.5\n", "|x / 0|1.5 / 1|2.5"},
		{"pandas default names", "0,1\n0.5,1.5\n2.5,3.5\n", "0|1 / 0.5|1.5 / 2.5|3.5"},
		{"years", "Sales\n\nsite,2019,2020\na,5.5,1\nb,2,1\nc,3,1\n", "site|2019|2020 / <a>|5.5|1 / <b>|2|1 / <c>|3|1", "above the header"},
		{"a name is empty", "a,,c\n1,2,3\n4,5,6\n", "a||c / 1|2|3 / 4|5|6"},
		{"R row names", "\"x\",\"y\"\n\"1\",5,6\n\"2\",7,NA\n", "|x|y / 1|5|6 / 2|7|"},
		{"R row names, last column empty", "\"x\",\"y\"\n\"1\",5,\n\"2\",7,\n", "|x|y / 1|5| / 2|7|"},
		{"bare row names", "x\ty\na\t5\t6\nb\t7\t8\n", "|x|y / <a>|5|6 / <b>|7|8", "row names"},
		{"one column", "y\n1\n\n2\n\"\"\n\n\n", "y / 1 /  / 2 / "},
		{"one column of decimal commas", "y\n1,5\n2,25\n7\n", "y / 1.5 / 2.25 / 7"},
		{"one column of text", "who\nAl\nBo\nLee, Cy\nDi\nEd\n", "who / <Al> / <Bo> / <Lee, Cy> / <Di> / <Ed>"},
		{"all text", "a,b\nu,\nv,w\n", "a|b / <u>| / <v>|<w>"},
		{"commas in names", "mass, kg;size, cm\n1,5;2,5\n3,5;4,5\n", "mass, kg|size, cm / 1.5|2.5 / 3.5|4.5"},
		{"semicolons in cells", "tags,x\na;b,1\nc;d,2\n", "tags|x / <a;b>|1 / <c;d>|2"},
		{"inches", "h,x\n5'11\",1\n6'2\",2\n", "h|x / <5'11\">|1 / <6'2\">|2"},
		{"quoted start", "n,x\n\"Big\" Joe,1\n\"a \"\"b\"\", c\",2\n", `n|x / <"Big" Joe>|1 / <a "b", c>|2`},
		{"backslashes", "n,x\n\"a \\\"b\\\", c\",1\n\"C:\\\",2\n", `n|x / <a "b", c>|1 / <C:\>|2`},
		{"stray quotes join rows", "n,x\n\"a,1\nb\",2\nc,3\n", "n|x / <a,1\nb>|2 / <c>|3", "line 2"},
		{"stray word in the first row", "n,x,z\na,?,1\nb,1,1\nc,2,1\nd,3,1\n", "n|x|z / <a>|<?>|1 / <b>|1|1 / <c>|2|1 / <d>|3|1"},
		{"Total as a level", "s,x\nTotal,1\nm,2\nTotal,3\nm,4\nTotal,5\n", "s|x / <Total>|1 / <m>|2 / <Total>|3 / <m>|4 / <Total>|5"},
		{"last row with one word", "s,x\na,1\nb,2\nc,\n", "s|x / <a>|1 / <b>|2 / <c>|"},
		{"total with no label", "s,x\na,1\nb,2\nc,3\nd,4\ne,5\n,15\n", "s|x / <a>|1 / <b>|2 / <c>|3 / <d>|4 / <e>|5", "sums"},
		{"total with another label", "s,x\na,1\nb,2\nc,3\nd,4\ne,5\nAll,15\n", "s|x / <a>|1 / <b>|2 / <c>|3 / <d>|4 / <e>|5", "sums"},
		{"a sum by chance", "x,z\n1,1\n-1,1\n1,-1\n-1,-1\n1,1\n1,1\n", "x|z / 1|1 / -1|1 / 1|-1 / -1|-1 / 1|1 / 1|1"},
		{"several summaries", "s,x\na,1\nb,2\nTotal,3\nMean,1.5\nSum,3\n", "s|x / <a>|1 / <b>|2", "3 rows of totals"},
		{"nearly a total", "s,x\na,1\nb,2\nc,3\nd,4\ne,5\n,16\n", "s|x / <a>|1 / <b>|2 / <c>|3 / <d>|4 / <e>|5 / |16"},
		{"mixed signs", "p,m\n5%,$1\n7,€2\n1.5%,3\n", "p|m / 0.05|1 / <7>|<€2> / 0.015|3"},
	} {
		check(t, c[0], c[1], cell.Options{}, c[2], c[3])
	}
}

func TestRefusals(t *testing.T) {
	late := "a;y\n" + strings.Repeat("1;\n", 2*sampleRows)
	for _, c := range [][3]string{
		{"too many fields", swap("north,3,", "north, upper,3,"), "line 4: the row has 4 fields, not 3"},
		{"too few fields", swap("north,3,", "north,3"), "line 4: the row has 2 fields, not 3"},
		{"most rows short", head + "a,1.5\nb,2.5\nc,3.5\nd,1,2\n", "line 2: the row has 2 fields, not 3"},
		{"header short", "x,y\n0.5,1,2\n1.5,3,4\n", "line 2: the row has 3 fields, not 2"},
		{"header far too short", "x,y\n0.5,1,2,3\n1.5,3,4,5\n", "line 2: the row has 4 fields, not 2"},
		{"cut short", clean + "west,1", "line 6: the row has 2 fields, not 3: \"west,1\"; the file seems to be cut short"},
		{"cut in the first field", clean + "we", "cut short"},
		{"cut in quotes", clean + "\"we", "line 6: a quote opens"},
		{"late open quote", late + "\"2;\n3;\n", "line 2002: a quote opens"},
		{"value with no name", strings.ReplaceAll(late, "\n", ";\n") + "1;2;3\n", `line 2002: field 3 holds "3"`},
		{"no header", body, "looks like data"},
		{"ambiguous", "a;b\n1.234;5\n2.500;6\n", `line 2, column "a": "1.234" is 1.234 with a decimal point and 1234 with`},
		{"ambiguous late", late + "1;1.234\n", `line 2002, column "y": "1.234" is 1.234 with a decimal point`},
		{"mixed signs late", late + "1;5%\n1;7\n", `line 2003, column "y": "7" differs`},
		{"mixed signs late, bare first", late + "1;7\n" + strings.Repeat("1;8\n", 3000) + "1;$5\n", `"$5" differs`},
		{"blank", " \n\n", "is empty"},
		{"columns", strings.Repeat("a,", MaxColumns) + "a\n", "limit of 100000"},
		{"long header", strings.Repeat("a", MaxLineBytes+readBytes), "line 1: the row is longer"},
		{"long row", late + strings.Repeat("a", MaxLineBytes+1), "line 2002: the row is longer"},
	} {
		if _, err := readText(c[1], cell.Options{}, false); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %s", c[0], err, c[2])
		}
	}
}

func TestAmbiguityDoesNotHinderTextOrTheFlag(t *testing.T) {
	const text = "a;b\n1.234;5\n2.500;6\n"
	check(t, "--decimal", text, cell.Options{Decimal: ","}, "a|b / 1234|5 / 2500|6", "")
	if got, err := readText(text, cell.Options{}, true); err != nil || got.rows[2][0] != "<2.500>" {
		t.Errorf("as text: %v, %v", got, err)
	}
}

func TestTheEndOfALongFile(t *testing.T) {
	long := "s,x\n" + strings.Repeat("good,2\n", 5000)
	for end, note := range map[string]string{"Average,1\nAverage,3\n": "", "good,2\nAll,9900\n": "line 5003",
		"good,2\ngood,90\n": ""} {
		got, err := readText(long+end, cell.Options{}, false)
		if err != nil || len(got.lines) != 5002 || !strings.Contains(got.notes, note) || note == "" && got.notes != "" {
			t.Errorf("%q: %d rows, %s, %v", end, len(got.lines), got.notes, err)
		}
	}
}

func TestUnitFirstSeenLate(t *testing.T) {
	got, err := readText("a,y\n"+strings.Repeat("1,\n", 2*sampleRows)+"1,12.5%\n1,0\n1,50%\n", cell.Options{}, false)
	if err != nil || !strings.HasSuffix(got.String(), "1|0.125 / 1|0 / 1|0.5") {
		t.Errorf("the last rows are %v, %v", got.rows[max(0, len(got.rows)-3):], err)
	}
}
