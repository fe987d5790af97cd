package linear

// An arena hands out scratch space, and keeps it for the next fit.
type arena struct {
	chunks      [][]float64
	chunk, used int
}

const chunkSize = 1 << 15

// floats returns n zeros that are valid until reset.
func (a *arena) floats(n int) []float64 {
	if a.used > 0 && a.used+n > len(a.chunks[a.chunk]) {
		a.chunk, a.used = a.chunk+1, 0
	}
	if a.chunk == len(a.chunks) {
		a.chunks = append(a.chunks, nil)
	}
	if n > len(a.chunks[a.chunk]) {
		// The slack lets the next fold, a few rows longer, reuse the chunk.
		a.chunks[a.chunk] = make([]float64, max(n+n/16, chunkSize))
	}
	x := a.chunks[a.chunk][a.used:][:n:n]
	a.used += (n + 7) &^ 7 // whole cache lines
	clear(x)
	return x
}

// resize returns n floats of any value, in x's memory if they fit.
func (a *arena) resize(x []float64, n int) []float64 {
	if n > cap(x) {
		x = a.floats(max(n, 2*cap(x)))
	}
	return x[:n]
}

func (a *arena) reset() { a.chunk, a.used = 0, 0 }
