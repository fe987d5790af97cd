package num

// An Arena hands out zeroed vectors, and takes them all back at once. The zero
// value is ready.
type Arena struct {
	vectors [][]float64
	used    int
}

// Take returns n zeros, which last until Reset.
func (a *Arena) Take(n int) []float64 {
	if a.used == len(a.vectors) {
		a.vectors = append(a.vectors, nil)
	}
	v := Resize(a.vectors[a.used], n)
	clear(v)
	a.vectors[a.used] = v
	a.used++
	return v
}

// Reset takes back every vector.
func (a *Arena) Reset() { a.used = 0 }
