package expr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	library "github.com/expr-lang/expr"

	"drss/internal/base/fault"
	"drss/internal/step/expr"
	"drss/internal/table"
)

// sample has four rows. A cell is a number, a word or empty.
func sample() *table.InMemory {
	m := &table.InMemory{Title: "t.csv"}
	add := func(field table.Field, cells string) {
		var column table.Column
		column.Reset(4)
		for i, cell := range strings.Split(cells, "|") {
			v, err := strconv.ParseFloat(cell, 64)
			switch {
			case cell == "":
				column.Values[i] = math.NaN()
			case err != nil || table.IsPaddedCode(cell):
				column.SetWord(i, cell)
			default:
				column.Values[i] = v
			}
		}
		m.Header, m.Columns = append(m.Header, field), append(m.Columns, column)
	}
	for _, line := range []string{
		"x=1|4||-2", "cost=10||300|250", "Age (years)=64|65|70|", "a.b=1|2|3|4", "a.0.c=5|6|7|8", "flag=yes|no||Yes",
		"region=North|south||North East", "other=north|North|x|", "mixed=1|2|n.a.|4", "nothing=|||",
		"start=2024-01-01|2024-01-31 10:00||2024-02-29", "us=01/02/2024|01/31/2024||03/01/2024",
		"either=01/02/2024|03/04/2024||", "born=1/20/50|1/20/45||",
	} {
		name, cells, _ := strings.Cut(line, "=")
		add(table.Field{Name: name}, cells)
	}
	add(table.Field{Name: "end", Date: true}, "19753|19754|19755|") // 2024-01-31 and on
	add(table.Field{Name: "zip", Text: true}, "02139|10001||02139")
	add(table.Field{Name: "dose", Text: true}, "1|NA|3|4")
	add(table.Field{Name: "country", Text: true}, "US|NA||US")
	add(table.Field{Name: "smokes", ValueLabels: table.ValueLabels{1: "Yes", 2: "No"}}, "1|2||2")
	add(table.Field{Name: "years", ValueLabels: table.ValueLabels{99: "Refused"}}, "12|99|16|")
	return m
}

type bench struct {
	stack *table.Stack
	scope *expr.Scope
}

func newBench(t testing.TB, part table.Part) bench {
	stack, err := table.NewStack([]table.Part{part})
	if err != nil {
		t.Fatal(err)
	}
	find := func(name string) (*expr.Column, error) {
		column, found := stack.Lookup(name)
		if !found {
			return nil, nil
		}
		preview, err := stack.Preview(t.Context(), column, "")
		return &expr.Column{Name: stack.Names[column], Index: column, Preview: preview}, err
	}
	return bench{stack, &expr.Scope{Names: stack.Names, Find: find}}
}

// compile takes definitions with semicolons between them. The last is a filter if it starts with "where".
func (b bench) compile(text string) (program *expr.Program, err error) {
	for k, step := range strings.Split(text, "; ") {
		step, isFilter := strings.CutPrefix(step, "where ")
		parsed, err := expr.Parse("it", step, b.stack.Names)
		if err != nil {
			return nil, err
		}
		if isFilter {
			return b.scope.Filter([]*expr.Expr{parsed})
		}
		if program, err = b.scope.Derive(fmt.Sprint("d", k+1), parsed); err != nil {
			return nil, err
		}
	}
	return program, nil
}

func (b bench) eval(t testing.TB, p *expr.Program, rows []int32) (cells []string, err error) {
	_, err = table.ScanFor(t.Context(), b.stack.Parts[0], p.Inputs, func(batch table.Batch) error {
		inputs, values, chosen := make([]table.Column, len(p.Inputs)), table.Column{}, table.Selection{Batch: batch, Chosen: rows}
		if err := chosen.Read(p.Inputs, nil, inputs); err != nil {
			return err
		}
		if failure := p.Eval(chosen.Rows(), inputs, &values); failure != nil {
			return failure.In("t.csv", chosen.Line(failure.Row))
		}
		p.Spell(&values)
		for i := range values.Values {
			cells = append(cells, values.Text(i))
		}
		return nil
	})
	return cells, err
}

func run(t *testing.T, text string) (string, error) {
	b := newBench(t, sample())
	program, err := b.compile(text)
	if err != nil {
		return "", err
	}
	cells, err := b.eval(t, program, nil)
	return strings.Join(cells, "|"), err
}

var values = map[string]string{
	"x + 2 * x - 1":                      "2|11||-7",
	"-x ** 2":                            "-1|-16||-4",
	"x ^ 0":                              "1|1||1",
	"+x / 4":                             "0.25|1||-0.5",
	"-x * 0":                             "0|0||0",
	"cost > 200":                         "0||1|1",
	"0 < x <= 1":                         "1|0||0",
	"not x > 1":                          "1|0||1",
	"not x in [1, -2] and x > 0":         "0|1||0",
	"x not in [4]":                       "1|0||1",
	"3 != x":                             "1|1||1",
	"(x > 0) + (cost > 0)":               "2|||1",
	`col("Age (years)") >= 65`:           "0|1|1|",
	"`age (YEARS)` - a.b - a[0].c":       "58|57|60|",
	"min(x, cost, 0.5)":                  "0.5|||-2",
	"max(abs(x), sqrt(4))":               "2|4||2",
	"round(log(exp(x)) / 8, 2)":          "0.13|0.5||-0.25",
	"round(cost, -2) + round(0.5)":       "1||301|301",
	"missing(x) ? 0 : x":                 "1|4|0|-2",
	"missing(x + cost)":                  "0|1|1|0",
	"x > 0 ? log(x) > 1 : nil":           "0|1||",
	"x > 0 and log(x) > 1":               "0|1||0",
	"cost > 200 or x > 0":                "1|||1",
	"cost > 200 and x < 0":               "0|||1",
	"where cost > 200 or x > 0":          "1|1|1|1",
	"where cost > 200 and x < 0":         "0|0||1",
	"missing(x) or x > 1":                "0|1|1|0",
	"x > 1 and not missing(x)":           "0|1|0|0",
	"cost > 200 or x > 0; where d1":      "1|||1",
	"log(x); where x > 0 and d1 > 1":     "0|1||0",
	"x * 2; d1 + D1":                     "4|16||-8",
	"where flag":                         "1|0||1",
	"flag == true":                       "1|0||1",
	"flag == 'yes'":                      "1|0||1",
	"region == 'NORTH'":                  "1|0||0",
	`region in ["South", "north  east"]`: "0|1||1",
	"region != other":                    "0|1||",
	"missing(region) ? other : region":   "North|south|x|North East",
	"x > 1 ? 'high' : 'low'":             "low|high||low",
	"x > 1 ? 'a' : 'b'; d1 == 'A'":       "0|1||0",
	"x > 1 ? 'many' : x":                 "1|many||-2",
	"a.b != 3 ? mixed * 2 : nil":         "2|4||8",
	"mixed == 'n.a.'":                    "0|0|1|0",
	"nothing + 1":                        "|||",
	"nothing > '2024-01-01'":             "|||",
	"zip == '02139'":                     "1|0||1",
	"zip == 2139":                        "1|0||1",
	"x < 2 ? zip : nil":                  "02139|||02139",
	"dose + 1":                           "2||4|5",
	"missing(dose)":                      "0|1|0|0",
	"country != 'US'":                    "0|1||0",
	"smokes == 'yes'":                    "1|0||0",
	"smokes == '2'":                      "0|1||1",
	"smokes == 2":                        "0|1||1",
	"smokes == false":                    "0|1||1",
	"not smokes":                         "0|1||1",
	"smokes":                             "Yes|No||No",
	"years == 99 ? nil : years + 1":      "13||17|",
	"end - us":                           "29|1||",
	"round((end - start) * 24)":          "720|14||",
	"end - '2024-01-01'":                 "30|31|32|",
	"start <= '2024-01-31'":              "1|1||0",
	"start < '2024-01-31 09:00'":         "1|0||0",
	"start == '2024-01-31'":              "0|1||0",
	"us in ['2024-01-02', '1 Mar 2024']": "1|0||1",
	"start + 30":                         "2024-01-31|2024-03-01 10:00:00||2024-03-30",
	"max(us, end) - 1; d1 > us":          "1|0||",
}

func TestValues(t *testing.T) {
	for text, want := range values {
		if got, err := run(t, text); got != want || err != nil {
			t.Errorf("%s: got %s (%v), want %s", text, got, err, want)
		}
	}
}

// Each holds the words of the error, and the text at its caret.
var mistakes = map[string][2]string{
	"x > 1 and cots > 1":                {`did you mean "cost"?`, "cots"},
	"'é' == region and lgo(x)":          {`did you mean "log"?`, "lgo"},
	"region == Norte":                   {"put text in quotes", "Norte"},
	"Age (years) >= 65":                 {`col("Age (years)")`, "Age"},
	"'Age (years)' >= 65":               {`col("Age (years)")`, "'Age"},
	"'region' == 'North'":               {`col("region")`, "'"},
	"a.0.c > 1":                         {`col("a.0.c")`, ""},
	"x = 1":                             {"write ==", "= 1"},
	"x > 1 & x < 3":                     {"write and", "&"},
	"x > 1 AND x < 3":                   {"write and", "AND"},
	"x // 2":                            {"no comments", "//"},
	"x /* 2 */ + 1":                     {"no comments", "/*"},
	"x % 2":                             {"no operator %", "%"},
	"x > (1":                            {"ends too soon", ""},
	"region == 'North":                  {"not closed", ""},
	"x 1":                               {`did not expect "1"`, "1"},
	"x ?: 1":                            {"condition ? one : other", ""},
	"x in 1..3":                         {"needs a list", "in"},
	"x in [cost]":                       {"only numbers", "cost"},
	"x == nil":                          {"missing(x)", "nil"},
	"x == NA":                           {"missing(x)", "NA"},
	"max(x)":                            {"2 or more", "max"},
	"let y = 1; y":                      {"write ==", "="},
	"$env":                              {"no column", "$env"},
	"now()":                             {"no function", "now"},
	"map([1], # + 1)":                   {"no function", "map"},
	"region.size()":                     {"not part of the language", "size"},
	"x == 9007199254740993":             {"put it in quotes", "9007"},
	"region > 'M'":                      {"no order", "'M'"},
	"start > 2024-01-31":                {"in quotes", "-31"},
	"start > '01/02/2024'":              {"not a date", "'01"},
	"start == '2024-02-30'":             {"not a date", "'2024"},
	"x > '2024-01-31'":                  {"where a date is needed", "x"},
	"start * 2":                         {"is a date", "start"},
	"start + end":                       {"is a date", "end"},
	"x + 1 == 'two'":                    {"compared with a number", "'two'"},
	"x ? 'old' : 'new'":                 {`line 2, column "x": "4" is neither true nor false`, "x"},
	"where x + 1":                       {"line 1, it: 2 is neither", "+"},
	"log(x)":                            {"line 4, it: log(-2) is not a finite number", "log"},
	"cost / (x - 1) + log(x)":           {"line 1, it: 10 / 0", "/"},
	"mixed > 1":                         {`line 3, column "mixed": "n.a." is not a number`, "mixed"},
	"years > 12":                        {"--missing-in years=99", "years"},
	"either > '2024-01-01'":             {"--date-order", "either"},
	"end - born":                        {"two-digit year", "born"},
	"flag ? 'old' : 'new'; d1 == 'odl'": {`did you mean "old"?`, "'odl'"},
}

func TestErrorsPointAtThePlace(t *testing.T) {
	for text, want := range mistakes {
		_, err := run(t, text)
		lines := strings.Split(fmt.Sprint(err), "\n")
		if len(lines) != 3 || !strings.Contains(lines[0], want[0]) {
			t.Errorf("%s: got %v, want %s", text, err, want[0])
		} else if at := string([]rune(lines[1])[len(lines[2])-1:]); !strings.HasPrefix(at, want[1]) {
			t.Errorf("%s: points at %q, want %q", text, at, want[1])
		}
	}
}

func TestLimits(t *testing.T) {
	doubling := "x + x"
	for k := 1; k < 40; k++ {
		doubling += fmt.Sprintf("; d%d + d%[1]d", k)
	}
	for _, text := range []string{
		"x" + strings.Repeat(" ", expr.MaxLength),
		strings.Repeat("-(", expr.MaxDepth) + "x" + strings.Repeat(")", expr.MaxDepth),
		"min(x" + strings.Repeat(", x", expr.MaxTerms-1) + ")",
		doubling,
	} {
		if _, err := run(t, text); !fault.IsUsage(err) || !strings.Contains(err.Error(), "limit") || len(err.Error()) > 400 {
			t.Errorf("%.40s: got %v", text, err)
		}
	}
	if got, err := run(t, "x in [4"+strings.Repeat(", 7", 3*expr.MaxTerms)+"]"); got != "0|1||0" {
		t.Errorf("a long list gave %s, %v", got, err)
	}
}

// Without gaps, the library's own evaluator must agree.
func TestAgreesWithTheLibrary(t *testing.T) {
	stream := rand.New(rand.NewPCG(1, 2))
	m := &table.InMemory{Header: []table.Field{{Name: "u"}, {Name: "v"}}, Columns: make([]table.Column, 2)}
	for i := range 40 {
		m.Columns[i%2].Values = append(m.Columns[i%2].Values, float64(stream.IntN(17)-8)/2)
	}
	pick := func(from ...string) string { return from[stream.IntN(len(from))] }
	var amount, condition func(depth int) string
	fill := func(form string, depth int) string {
		for strings.ContainsAny(form, "AC") {
			form = strings.Replace(form, "A", amount(depth-1), 1)
			form = strings.Replace(form, "C", condition(depth-1), 1)
		}
		return form
	}
	amount = func(depth int) string {
		if depth <= 0 {
			return pick("u", "v", "1.5", "2.0")
		}
		return fill(pick("A + A", "A - A", "A * A", "(A) / 4", "-(A) ** 2", "abs(A)", "min(A, A)", "round(A)", "(C ? A : A)"), depth)
	}
	condition = func(depth int) string {
		if depth <= 0 {
			return pick("u < v", "u == v", "v != 1.5", "u in [-1.0, 2.5]")
		}
		return fill(pick("A >= A", "A < A <= A", "C and C", "C or C", "not (C)"), depth)
	}
	for range 200 {
		text, b := amount(3), newBench(t, m)
		program, err := b.compile(text)
		if err != nil {
			t.Fatal(err)
		}
		got, err := b.eval(t, program, nil)
		for i := range m.Columns[0].Values {
			want, wantErr := library.Eval(text, map[string]any{"u": m.Columns[0].Values[i], "v": m.Columns[1].Values[i]})
			if err != nil || wantErr != nil || got[i] != table.FormatNumber(want.(float64)) {
				t.Fatalf("%s on row %d: got %v (%v), want %v (%v)", text, i, got, err, want, wantErr)
			}
		}
	}
}

// Any text is refused, or gives each row the value that it has alone.
func FuzzExpression(f *testing.F) {
	for text := range values {
		f.Add(text)
	}
	for text := range mistakes {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		b := newBench(t, sample())
		program, err := b.compile(text)
		if err != nil {
			if !fault.IsUsage(err) {
				t.Fatalf("%v is no usage error", err)
			}
			return
		}
		together, err := b.eval(t, program, nil)
		var alone []string
		var first error
		for row := int32(0); row < 4 && first == nil; row++ {
			var cell []string
			cell, first = b.eval(t, program, []int32{row})
			alone = append(alone, cell...)
		}
		if fmt.Sprint(err) != fmt.Sprint(first) || err == nil && !slices.Equal(together, alone) {
			t.Fatalf("together %q (%v), alone %q (%v)", together, err, alone, first)
		}
	})
}
