package kernel

import (
	"math"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// A Space turns rows into points, scaled so that the Gaussian kernel is
// exp(−‖x − x′‖²/2). Constant features are left out.
type Space struct {
	Numbers    []Number
	Categories []Category
	// Unit is the length of one standard deviation, √(2/(Width·p)). Two
	// different levels lie √2·Unit apart, as two random rows do in a number.
	Unit float64
}

// A Number is a numeric feature with its weighted mean and standard deviation.
type Number struct {
	Feature  int
	Mean, SD float64
}

// A Category is a categorical feature with the levels that training saw.
type Category struct {
	Feature   int
	Seen      []bool
	Commonest int32
}

func newSpace(d models.Data, w []float64, width float64) Space {
	var s Space
	total := vec.Sum(w)
	for j, f := range d.X.Features {
		if f.Levels > 0 {
			if slices.Min(f.Codes) < slices.Max(f.Codes) {
				s.Categories = append(s.Categories, newCategory(j, f))
			}
			continue
		}
		// Working in units of the largest value keeps the squares finite.
		low, high := slices.Min(f.Values), slices.Max(f.Values)
		size := max(-low, high)
		var mean, variance float64
		for i, v := range f.Values {
			mean += w[i] / total * v
		}
		for i, v := range f.Values {
			z := (v - mean) / size
			variance += w[i] / total * z * z
		}
		if sd := size * math.Sqrt(variance); low < high && sd > 0 {
			s.Numbers = append(s.Numbers, Number{j, mean, sd})
		}
	}
	s.Unit = math.Sqrt(2 / (width * float64(len(s.Numbers)+len(s.Categories))))
	return s
}

func newCategory(j int, f models.Feature) Category {
	c := Category{Feature: j, Seen: make([]bool, f.Levels)}
	counts := make([]int32, f.Levels)
	for _, code := range f.Codes {
		counts[code]++
		c.Seen[code] = true
	}
	c.Commonest = int32(slices.Index(counts, slices.Max(counts)))
	return c
}

// Points holds one point in each column of Coordinates, padded to whole tiles.
// Two more rows hold 1 and −‖x‖²/2, in opposite orders for landmarks and for rows.
// One matrix product then gives −‖x − x′‖²/2 = x·x′ − ‖x‖²/2 − ‖x′‖²/2.
type Points struct {
	Count       int
	Coordinates []float64
	Codes       [][]int32 // by category, then point
}

func (s *Space) newPoints(count int) Points {
	p := Points{Count: count, Coordinates: newMatrix(len(s.Numbers)+2, padded(count)).data}
	for range s.Categories {
		p.Codes = append(p.Codes, make([]int32, padded(count)))
	}
	return p
}

func (s *Space) coordinates(p Points) matrix {
	rows := len(s.Numbers) + 2
	return matrix{rows, padded(p.Count), len(p.Coordinates) / rows, p.Coordinates}
}

// place fills p with rows of x, from the given one on.
func (s *Space) place(p Points, x *models.Frame, from int, asLandmarks bool) {
	// Beyond this a square could overflow; the Gaussian is long since 0.
	const farthest = 1e100
	m := s.coordinates(p)
	ones, rest := m.row(len(s.Numbers)), m.row(len(s.Numbers)+1)
	if asLandmarks {
		ones, rest = rest, ones
	}
	for i := range ones {
		ones[i], rest[i] = 1, -s.Unit*s.Unit*float64(len(s.Categories))/2
	}
	for k, number := range s.Numbers {
		row := m.row(k)
		for i, v := range x.Features[number.Feature].Values[from : from+p.Count] {
			z := (v - number.Mean) / number.SD * s.Unit
			if math.Abs(z) > farthest {
				z = math.Copysign(farthest, z)
			}
			row[i] = z
			rest[i] -= z * z / 2
		}
	}
	for k, c := range s.Categories {
		for i, code := range x.Features[c.Feature].Codes[from : from+p.Count] {
			if !c.Seen[code] {
				code = c.Commonest
			}
			p.Codes[k][i] = code
		}
	}
}

func (s *Space) points(x *models.Frame, asLandmarks bool) Points {
	p := s.newPoints(x.Rows)
	s.place(p, x, 0, asLandmarks)
	return p
}

// addProducts adds scale times the inner products of a's points, from the given
// one on, and b's, using the given number of coordinates. Equal levels add Unit².
func (s *Space) addProducts(dst matrix, scale float64, a Points, from int, b Points, coordinates int) {
	left, right := s.coordinates(a), s.coordinates(b)
	dst.addProduct(scale, left.part(0, from, coordinates, dst.rows), right.part(0, 0, coordinates, dst.cols), transposeA)
	bonus := [2]float64{0, scale * s.Unit * s.Unit}
	for k, codes := range b.Codes {
		for i, level := range a.Codes[k][from : from+dst.rows] {
			row := dst.row(i)
			for j, code := range codes[:len(row)] {
				row[j] += bonus[(uint64(code^level)-1)>>63]
			}
		}
	}
}

// gaussian writes the Gaussian kernel between a's points, from the given one on,
// and b's. Just one of the two was placed as landmarks.
func (s *Space) gaussian(dst matrix, a Points, from int, b Points) {
	dst.clear()
	s.addProducts(dst, 1, a, from, b, len(s.Numbers)+2)
	for i := range dst.rows {
		vec.Exp(dst.row(i), dst.row(i))
	}
}

// kernel writes the Gaussian kernel plus linear times the inner product, and
// zeros in the padding.
func (s *Space) kernel(dst matrix, linear float64, a Points, from int, b Points) {
	s.gaussian(dst, a, from, b)
	if linear > 0 {
		s.addProducts(dst, linear, a, from, b, len(s.Numbers))
	}
	for i := range dst.rows {
		if from+i < a.Count {
			clear(dst.row(i)[b.Count:])
		} else {
			clear(dst.row(i))
		}
	}
}
