package auto

import (
	"encoding/gob"
	"sync"

	"drss/internal/base/vec"
	"drss/internal/models"
)

func init() {
	gob.RegisterName("auto.terms", &TermModel{})
	gob.RegisterName("auto.mapped", &Mapped{})
	gob.RegisterName("auto.exponential", &Exponential{})
	gob.RegisterName("auto.bounded", &Bounded{})
}

// A Shape is how a term is made of its variables.
type Shape uint8

// The shapes. The first three have the value of their degree.
const (
	Line Shape = iota + 1
	Square
	Cube
	Step
	Product
)

// A Term is one column of a model, made of variable A and, in a Product, B.
type Term struct {
	Shape Shape
	A, B  int
	// Outside Low to High, a power continues as a straight line, and a product's
	// factors are clipped. A few far rows would otherwise get absurd predictions.
	// A Step is 1 above Low, and else 0.
	Low, High float64
}

// values writes the term into dst, and returns dst. The powers are the Hermite polynomials
// z² − 1 and z³ − 3z, which are uncorrelated for a standard normal z.
func (t Term) values(a, b, dst []float64) []float64 {
	switch t.Shape {
	case Line:
		copy(dst, a)
	case Square:
		for i, z := range a {
			c := clamp(z, t.Low, t.High)
			dst[i] = c*(2*z-c) - 1
		}
	case Cube:
		for i, z := range a {
			c := clamp(z, t.Low, t.High)
			dst[i] = c*c*(3*z-2*c) - 3*z
		}
	case Step:
		for i, z := range a {
			dst[i] = 0
			if z > t.Low {
				dst[i] = 1
			}
		}
	case Product:
		for i, z := range a {
			dst[i] = clamp(z, t.Low, t.High) * clamp(b[i], t.Low, t.High)
		}
	}
	return dst
}

func clamp(v, low, high float64) float64 {
	if v < low {
		return low
	}
	if v > high {
		return high
	}
	return v
}

// A Basis is a list of terms with the variables that they are made of.
type Basis struct {
	Variables []Variable
	Terms     []Term
}

// newBasis keeps only the variables that the terms use.
func newBasis(variables []Variable, terms []Term) (b Basis) {
	at := map[int]int{}
	use := func(v int) int {
		if _, seen := at[v]; !seen {
			at[v], b.Variables = len(b.Variables), append(b.Variables, variables[v])
		}
		return at[v]
	}
	for _, term := range terms {
		term.A = use(term.A)
		if term.Shape == Product {
			term.B = use(term.B)
		} else {
			term.B = term.A
		}
		b.Terms = append(b.Terms, term)
	}
	return b
}

var buffers = sync.Pool{New: func() any { return new([]float64) }}

// columns evaluates the terms. They last until release is called.
func (b *Basis) columns(x *models.Frame) (columns [][]float64, release func()) {
	buffer, made := buffers.Get().(*[]float64), len(b.Variables)
	for _, term := range b.Terms {
		if term.Shape != Line {
			made++
		}
	}
	if cap(*buffer) < made*x.Rows {
		*buffer = make([]float64, made*x.Rows)
	}
	free := (*buffer)[:made*x.Rows]
	take := func() (column []float64) {
		column, free = free[:x.Rows:x.Rows], free[x.Rows:]
		return column
	}
	variables := make([][]float64, len(b.Variables))
	for v := range b.Variables {
		variables[v] = b.Variables[v].values(x, take())
	}
	for _, term := range b.Terms {
		if term.Shape == Line {
			columns = append(columns, variables[term.A])
		} else {
			columns = append(columns, term.values(variables[term.A], variables[term.B], take()))
		}
	}
	return columns, func() { buffers.Put(buffer) }
}

// A TermModel is a constant plus a coefficient times each term.
type TermModel struct {
	Basis
	Coefficients []float64 // the constant first
}

// Predict implements models.Model.
func (m *TermModel) Predict(x *models.Frame, dst []float64) {
	columns, release := m.columns(x)
	defer release()
	models.Constant{Value: m.Coefficients[0]}.Predict(x, dst)
	for j, column := range columns {
		vec.Axpy(m.Coefficients[j+1], column, dst)
	}
}

// Mapped is a model whose features are the basis's terms, and then the listed categories.
type Mapped struct {
	Basis
	Categories []int
	Model      models.Model
}

func (m *Mapped) frame(x *models.Frame) (*models.Frame, func()) {
	columns, release := m.columns(x)
	mapped := &models.Frame{Rows: x.Rows}
	for _, column := range columns {
		mapped.Features = append(mapped.Features, models.Feature{Values: column})
	}
	for _, j := range m.Categories {
		mapped.Features = append(mapped.Features, x.Features[j])
	}
	return mapped, release
}

// Predict implements models.Model.
func (m *Mapped) Predict(x *models.Frame, dst []float64) {
	mapped, release := m.frame(x)
	defer release()
	m.Model.Predict(mapped, dst)
}
