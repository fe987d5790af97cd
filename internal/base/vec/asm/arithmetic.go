package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const unroll = 4

func reductions() {
	kernel("dot", "(x, y []float64) float64")
	x, y, sums := base("x"), base("y"), zeros(unroll)
	loop(length("x"), unroll, func(s step) { VFMADD231PD(s.load(x), s.load(y), sums[s.slot]) })
	reduce(VADDPD, sums, 0)
	leave()

	kernel("sum", "(x []float64) float64")
	x, sums = base("x"), zeros(unroll)
	loop(length("x"), unroll, func(s step) { VADDPD(s.load(x), sums[s.slot], sums[s.slot]) })
	reduce(VADDPD, sums, 0)
	leave()

	kernel("maxAbs", "(x []float64) float64")
	x, largest := base("x"), zeros(unroll)
	loop(length("x"), unroll, func(s step) {
		v := s.load(x)
		VANDPD(bits(1<<63-1), v, v)
		VMAXPD(largest[s.slot], v, largest[s.slot]) // a NaN yields the first operand
	})
	reduce(VMAXPD, largest, 0)
	leave()

	kernel("moments", "(x, w []float64, center float64) (first, second float64)")
	x, w, center := base("x"), base("w"), broadcast("center")
	first, second := zeros(unroll), zeros(unroll)
	loop(length("x"), unroll, func(s step) {
		v, weighted := s.load(x), s.load(w)
		VSUBPD(center, v, v)
		VMULPD(v, weighted, weighted)
		VADDPD(weighted, first[s.slot], first[s.slot])
		VFMADD231PD(v, weighted, second[s.slot])
	})
	reduce(VADDPD, first, 0)
	reduce(VADDPD, second, 1)
	leave()
}

// mapTo ends a kernel that stores a value for each element of a slice.
func mapTo(param string, unroll int, value func(s step, dst reg.Register) reg.VecVirtual) {
	dst := base(param)
	loop(length(param), unroll, func(s step) { s.store(value(s, dst), dst) })
	leave()
}

func elementwise() {
	kernel("axpy", "(a float64, x, y []float64)")
	a, x := broadcast("a"), base("x")
	mapTo("y", unroll, func(s step, y reg.Register) reg.VecVirtual {
		v := s.load(y)
		VFMADD231PD(s.load(x), a, v)
		return v
	})

	kernel("axpy4", "(dst []float64, a *[4]float64, x *[4][]float64)")
	columns, coef, factors := bases("x", 4), Load(Param("a"), GP64()), make([]reg.VecVirtual, 4)
	for j := range factors {
		factors[j] = YMM()
		VBROADCASTSD(Mem{Base: coef, Disp: 8 * j}, factors[j])
	}
	mapTo("dst", 2, func(s step, dst reg.Register) reg.VecVirtual {
		v := s.load(dst)
		for j, column := range columns {
			VFMADD231PD(s.load(column), factors[j], v)
		}
		return v
	})

	kernel("mul", "(dst, x, y []float64)")
	x, y := base("x"), base("y")
	mapTo("dst", unroll, func(s step, _ reg.Register) reg.VecVirtual {
		v := s.load(x)
		VMULPD(s.load(y), v, v)
		return v
	})

	kernel("rescale", "(dst, x []float64, center, factor float64)")
	x, center, factor := base("x"), broadcast("center"), broadcast("factor")
	mapTo("dst", unroll, func(s step, _ reg.Register) reg.VecVirtual {
		v := s.load(x)
		VSUBPD(center, v, v)
		VMULPD(factor, v, v)
		return v
	})

	kernel("residual", "(dst, y, fitted, w []float64)")
	y, fitted, w := base("y"), base("fitted"), base("w")
	mapTo("dst", unroll, func(s step, _ reg.Register) reg.VecVirtual {
		v := s.load(y)
		VSUBPD(s.load(fitted), v, v)
		VMULPD(s.load(w), v, v)
		return v
	})
}

func tiles() {
	kernel("dots1x4", "(dst *[4]float64, x []float64, b *[4][]float64)")
	tile([]reg.Register{base("x")}, length("x"), 2)

	kernel("dots3x4", "(dst *[3][4]float64, a *[3][]float64, b *[4][]float64)")
	tile(bases("a", 3), Load(Dereference(Param("a")).Index(0).Len(), GP64()), 1)
}

// tile multiplies each of the left columns with the four of parameter b.
func tile(left []reg.Register, n reg.Register, unroll int) {
	right, size := bases("b", 4), 4*len(left)
	sums := zeros(size * unroll)
	loop(n, unroll, func(s step) {
		values := make([]reg.VecVirtual, len(left))
		for i, column := range left {
			values[i] = s.load(column)
		}
		for j, column := range right {
			v := s.load(column)
			for i, value := range values {
				VFMADD231PD(v, value, sums[s.slot*size+4*i+j])
			}
		}
	})
	for k := size; k < len(sums); k++ {
		VADDPD(sums[k], sums[k%size], sums[k%size])
	}
	dst := Load(Param("dst"), GP64())
	for i := range left {
		s := sums[4*i:]
		VHADDPD(s[1], s[0], s[0])
		VHADDPD(s[3], s[2], s[2])
		VPERM2F128(U8(0x20), s[2], s[0], s[1])
		VPERM2F128(U8(0x31), s[2], s[0], s[3])
		VADDPD(s[1], s[3], s[0])
		VMOVUPD(s[0], Mem{Base: dst, Disp: 32 * i})
	}
	leave()
}
