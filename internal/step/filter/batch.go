package filter

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"drss/internal/base/num"
	"drss/internal/table"
)

// survivors are the rows that remain of one of the file's batches. Two full batches may share them.
type survivors struct {
	table.Selection
	*memory
	counts Counts
	bytes  int64
	first  int64 // the position of the file's batch

	reading sync.Mutex // a batch serves one read at a time
	users   atomic.Int32
}

// memory is reused from batch to batch.
type memory struct {
	rows   []int32
	tested []table.Column
}

var memories = sync.Pool{New: func() any { return new(memory) }}

// newSurvivors starts with all of a batch's rows, and room for the condition's columns.
func newSurvivors(b table.Batch, tested []table.Request) *survivors {
	m := memories.Get().(*memory)
	m.tested = num.Resize(m.tested, len(tested))
	return &survivors{Selection: table.Selection{Batch: b, Held: tested, Cells: m.tested}, memory: m, bytes: b.Bytes()}
}

// choose keeps the rows whose verdict is 1.
func (s *survivors) choose(verdicts []float64) {
	s.rows = num.Resize(s.rows, len(verdicts)+1)
	kept, gaps := 0, 0
	for row, verdict := range verdicts {
		s.rows[kept] = int32(row)
		kept += num.Indicator[int](verdict == 1)
		gaps += num.Indicator[int](math.IsNaN(verdict))
	}
	s.Chosen, s.counts = s.rows[:kept], Counts{Rows: int64(len(verdicts)), Kept: int64(kept), Gaps: int64(gaps)}
	for k := range s.Cells {
		s.Cells[k].Gather(&s.Cells[k], s.Chosen)
	}
}

// Position implements table.Filtered.
func (s *survivors) Position(row int) int64 { return s.first + int64(s.Row(row)) }

// Unfiltered implements table.Filtered.
func (s *survivors) Unfiltered() (table.Batch, int64) { return s.Batch, s.first }

// detach decodes the rows now, into memory of just their size.
func (s *survivors) detach(want []table.Request) {
	n, cells := len(s.Chosen), make([]table.Column, len(want))
	values := make([]float64, n*len(want))
	for i := range cells {
		cells[i].Values = values[i*n : i*n : (i+1)*n]
	}
	s.Detach(want, cells)
	s.Chosen = slices.Clone(s.Chosen)
	s.freeMemory()
}

func (s *survivors) freeMemory() {
	if s.memory != nil {
		memories.Put(s.memory)
		s.memory = nil
	}
}

func (s *survivors) release() {
	if s.users.Add(-1) == 0 {
		s.Release()
		s.freeMemory()
	}
}

// A packer gathers survivors into full batches.
type packer struct {
	emit func(table.Batch) error
	next *batch
}

func (p *packer) add(s *survivors) error {
	p.next.bytes += s.bytes
	s.users.Add(1)
	defer s.release()
	for from := 0; from < s.Rows(); {
		rows := min(s.Rows()-from, table.BlockRows-p.next.rows)
		s.users.Add(1)
		p.next.runs = append(p.next.runs, run{survivors: s, from: from, start: p.next.rows, length: rows})
		p.next.rows += rows
		from += rows
		if p.next.rows < table.BlockRows {
			continue
		}
		if err := p.flush(); err != nil {
			return err
		}
	}
	return nil
}

func (p *packer) flush() error {
	full := p.next
	if full.rows == 0 {
		return nil
	}
	p.next = new(batch)
	return p.emit(full)
}

// A batch is runs of survivors, end to end.
type batch struct {
	runs  []run
	rows  int
	bytes int64
}

// A run is so many survivors from the one at from. They stand in the batch from its row start.
type run struct {
	*survivors
	from, start, length int
}

func (b *batch) Rows() int    { return b.rows }
func (b *batch) Bytes() int64 { return b.bytes }

// find returns the run of one of the batch's rows, and its place among those survivors.
func (b *batch) find(row int) (*run, int) {
	at, _ := slices.BinarySearchFunc(b.runs, row+1, func(r run, end int) int { return r.start + r.length - end })
	r := &b.runs[at]
	return r, r.from + row - r.start
}

func (b *batch) Line(row int) int64 {
	r, survivor := b.find(row)
	return r.Line(survivor)
}

func (b *batch) Position(row int) int64 {
	r, survivor := b.find(row)
	return r.Position(survivor)
}

func (b *batch) Unfiltered() (table.Batch, int64) { return nil, 0 }

func (b *batch) Release() {
	for _, r := range b.runs {
		r.release()
	}
	b.runs = nil
}

// scratch serves one read of a batch.
type scratch struct {
	rows    []int32
	windows []table.Column
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Read has each run decode its numbers straight into its stretch of dst.
func (b *batch) Read(want []table.Request, rows []int32, dst []table.Column) error {
	n := len(rows)
	if rows == nil {
		n = b.rows
	}
	for i := range want {
		dst[i].Reset(n)
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.windows = num.Resize(s.windows, len(want))
	done := 0
	for _, r := range b.runs {
		s.rows = r.wanted(s.rows[:0], rows)
		if len(s.rows) == 0 {
			continue
		}
		for i := range want {
			s.windows[i].Values = dst[i].Values[done : done : done+len(s.rows)]
		}
		if err := r.read(want, s.rows, s.windows); err != nil {
			return err
		}
		for i := range want {
			place(&dst[i], done, &s.windows[i])
		}
		done += len(s.rows)
	}
	return nil
}

// wanted appends the survivors that are among the batch's rows, or all of the run's if rows is nil.
func (r run) wanted(dst, rows []int32) []int32 {
	if rows == nil {
		dst = num.Resize(dst, r.length)
		for i := range dst {
			dst[i] = int32(r.from + i)
		}
		return dst
	}
	first, _ := slices.BinarySearch(rows, int32(r.start))
	end, _ := slices.BinarySearch(rows, int32(r.start+r.length))
	for _, row := range rows[first:end] {
		dst = append(dst, row+int32(r.from-r.start))
	}
	return dst
}

func (s *survivors) read(want []table.Request, rows []int32, dst []table.Column) error {
	s.reading.Lock()
	defer s.reading.Unlock()
	return s.Read(want, rows, dst)
}

// place puts a window's cells into dst from row at. Its numbers are there already, unless a reader moved them.
func place(dst *table.Column, at int, window *table.Column) {
	if &dst.Values[at] != &window.Values[0] {
		copy(dst.Values[at:], window.Values)
	}
	for i, word := range window.Words {
		if word != "" {
			dst.SetWord(at+i, word)
		}
	}
	if window.Sign != "" {
		dst.Sign = window.Sign
	}
	window.Values = nil
}
