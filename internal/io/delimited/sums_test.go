package delimited

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"drss/internal/io/cell"
	"drss/internal/table"
)

// claims writes n rows, and returns the sums of x and y. Every third row has a y.
func claims(r *rand.Rand, n int) (rows string, x, y float64) {
	var out strings.Builder
	for i := range n {
		own, amount := float64(2000+r.IntN(6000))/100, ""
		x += own
		if i%3 == 0 {
			v := float64(r.IntN(50000)) / 100
			y, amount = y+v, fmt.Sprint(v)
		}
		fmt.Fprintf(&out, "claim,%v,%s\n", own, amount)
	}
	return out.String(), x, y
}

func wantRows(t *testing.T, name, text string, rows int, note string) {
	t.Helper()
	p, err := openText("kind,x,y\n"+text, cell.Options{})
	if err != nil {
		t.Error(name, err)
		return
	}
	for range 2 {
		got, short := 0, 0
		notes, err := p.Scan(context.Background(), nil, func(b table.Batch) error {
			got += b.Rows()
			if b.Rows() < table.BlockRows {
				short++
			}
			return nil
		})
		if said := fmt.Sprint(notes, err); err == nil && (got != rows || short > 1) || !strings.Contains(said, note) {
			t.Errorf("%s: %d rows, want %d; %s", name, got, rows, said)
		}
	}
}

func TestTotalsAtEitherEnd(t *testing.T) {
	for _, n := range []int{60, table.BlockRows + maxFooterRows - 1, 5000} {
		rows, x, y := claims(rand.New(rand.NewPCG(1, 2)), n)
		for name, total := range map[string]string{
			"another name": fmt.Sprintf("Everyone,%.2f,%.2f\n", x, y), "a cent off": fmt.Sprintf(",,%.2f\n", y+0.01),
			"rounded": fmt.Sprintf("All,%.0f,%.0f\n", x, y), "beside a mean": fmt.Sprintf("All,%.2f,%.2f\n",
				x/float64(n), y),
			"beside a year": fmt.Sprintf("All,2024,%.2f\n", y), "out of date": "Total,1,2\n",
		} {
			wantRows(t, name+" below", rows+total, n, "rows_skipped")
			wantRows(t, name+" on top", total+rows, n, "rows_skipped")
		}
		wantRows(t, "statistics", rows+fmt.Sprintf("All,%.2f,%.2f\nSD,17.3,140\nMax,80,500\n", x, y), n, "3 rows")
		wantRows(t, "statistics in the footer", rows+"Mean,50,250\nSD,17.3,140\n", n, "2 rows")
		wantRows(t, "South Dakota", rows+"SD,17.3,140\n", n+1, "[]")
		wantRows(t, "nearly", rows+fmt.Sprintf("All,,%.2f\n", 1.1*y), n+1, "suspicious_value")
	}
}

func TestSubtotals(t *testing.T) {
	for _, c := range []struct {
		label string
		sizes []int
		above bool
		note  string
	}{
		{"North total", []int{1, 4, 30, 2}, false, "rows_skipped"},
		{"Subtotal", []int{20, 30, 25}, true, "rows_skipped"},
		{"", []int{40, 30, 50}, false, "rows_skipped"},
		{"North total", []int{900, 3000, 1200}, false, "rows_skipped"},
		{"Subtotal", []int{3000, 3000}, false, "line 3002: the row holds the sums"},
	} {
		r, text, n, allX, allY := rand.New(rand.NewPCG(3, 4)), "", 0, 0.0, 0.0
		for _, size := range c.sizes {
			rows, x, y := claims(r, size)
			subtotal := fmt.Sprintf("%s,%.2f,%.2f\n", c.label, x, y)
			n, allX, allY = n+size, allX+x, allY+y
			if c.above {
				rows, subtotal = subtotal, rows
			}
			text += rows + subtotal
		}
		wantRows(t, fmt.Sprint(c), text, n, c.note)
		wantRows(t, fmt.Sprint(c, " and a total"), text+fmt.Sprintf("Grand total,%.2f,%.2f\n", allX, allY), n, c.note)
	}
}
