package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var constants = map[uint64]Mem{}

// bits is a constant in memory with the same pattern in every lane.
func bits(pattern uint64) Mem {
	if _, ok := constants[pattern]; !ok {
		constants[pattern] = GLOBL(fmt.Sprintf("c%016x", pattern), RODATA|NOPTR)
		for i := range lanes {
			DATA(8*i, U64(pattern))
		}
	}
	return constants[pattern]
}

func number(v float64) Mem { return bits(math.Float64bits(v)) }

func loaded(m Mem) reg.VecVirtual {
	v := YMM()
	VMOVUPD(m, v)
	return v
}

// polynomial evaluates Σ coef[k]·x^k as two interleaved Horner chains, given x².
func polynomial(coef []float64, x, square reg.VecVirtual) reg.VecVirtual {
	var chains [2]reg.VecVirtual
	for k := len(coef) - 1; k >= 0; k-- {
		if chains[k%2] == nil {
			chains[k%2] = loaded(number(coef[k]))
		} else {
			VFMADD213PD(number(coef[k]), square, chains[k%2])
		}
	}
	VFMADD231PD(x, chains[1], chains[0])
	return chains[0]
}

// exp splits x into k·log 2 + r with |r| ≤ log(2)/2, and scales the Taylor
// series of exp(r) by 2^k. It overwrites x, which must not exceed 710.
func exp(x reg.VecVirtual) reg.VecVirtual {
	const (
		rounder = 0x1.8p52 // adding it leaves the nearest integer in the low bits
		bias    = 1023
		ln2High = 0x1.62e42feep-1
		ln2Low  = math.Ln2 - ln2High
	)
	VMAXPD(x, loaded(number(-746)), x) // a NaN yields the first operand
	shifted, k, square := loaded(number(rounder+2*bias)), YMM(), YMM()
	VFMADD231PD(number(math.Log2E), x, shifted)
	VSUBPD(number(rounder+2*bias), shifted, k)
	VFNMADD231PD(number(ln2High), k, x)
	VFNMADD231PD(number(ln2Low), k, x)
	VMULPD(x, x, square)
	series := []float64{0.5} // 1/2!, 1/3!, … 1/13!
	for n := 3.0; n <= 13; n++ {
		series = append(series, series[len(series)-1]/n)
	}
	v := polynomial(series, x, square)
	VFMADD213PD(x, square, v)
	VADDPD(number(1), v, v)
	// 2^k comes in two halves, so that overflow and gradual underflow come out right.
	half := YMM()
	VPSRLQ(U8(1), shifted, half)
	VPSUBQ(half, shifted, shifted)
	for _, exponent := range []reg.VecVirtual{half, shifted} {
		VPSLLQ(U8(52), exponent, exponent)
		VMULPD(exponent, v, v)
	}
	return v
}

// expMinusAbs is exp(−|x|), which lies in [0, 1].
func expMinusAbs(x reg.VecVirtual) reg.VecVirtual {
	negative := YMM()
	VORPD(bits(1<<63), x, negative)
	return exp(negative)
}

// log1p takes e in [0, 1]. It is 2·atanh(e/(2 + e)), or above √2 − 1, where
// that series is slow, log 2 + 2·atanh((e − 1)/(e + 3)).
func log1p(e reg.VecVirtual) reg.VecVirtual {
	const greater = 0x1e
	halved, s, square, fourth := YMM(), YMM(), YMM(), YMM()
	VCMPPD(U8(greater), number(math.Sqrt2-1), e, halved)
	VANDPD(number(1), halved, halved)
	VSUBPD(halved, e, s)
	VADDPD(number(2), e, e)
	VADDPD(halved, e, e)
	VDIVPD(e, s, s)
	VMULPD(s, s, square)
	VMULPD(square, square, fourth)
	series := make([]float64, 10)
	for k := range series {
		series[k] = 2 / float64(2*k+1)
	}
	v := polynomial(series, square, fourth)
	VMULPD(s, v, v)
	VFMADD231PD(number(math.Ln2), halved, v)
	return v
}

func exponentials() {
	kernel("exp", "(dst, x []float64)")
	x := base("x")
	mapTo("dst", 1, func(s step, _ reg.Register) reg.VecVirtual {
		v := s.load(x)
		VMINPD(v, loaded(number(710)), v)
		return exp(v)
	})

	kernel("logistic", "(dst, x []float64)")
	x = base("x")
	mapTo("dst", 1, func(s step, _ reg.Register) reg.VecVirtual {
		v := s.load(x)
		e, one := expMinusAbs(v), loaded(number(1))
		VBLENDVPD(v, e, one, v)
		VADDPD(one, e, e)
		VDIVPD(e, v, v)
		return v
	})

	kernel("logLoss", "(y, logOdds []float64) float64")
	logLoss(nil)

	kernel("weightedLogLoss", "(y, logOdds, w []float64) float64")
	logLoss(base("w"))
}

func logLoss(w reg.Register) {
	const notEqual = 4
	y, logOdds, sums, zero := base("y"), base("logOdds"), zeros(1), zeros(1)[0]
	loop(length("y"), 1, func(s step) {
		z := s.load(logOdds)
		loss, slope, counts := log1p(expMinusAbs(z)), loaded(number(1)), YMM()
		VBLENDVPD(z, zero, slope, slope)
		VSUBPD(s.load(y), slope, slope)
		VCMPPD(U8(notEqual), zero, slope, counts) // 0·∞ must be 0
		VANDPD(counts, z, z)
		VFMADD231PD(slope, z, loss)
		if w != nil {
			VMULPD(s.load(w), loss, loss)
		} else if s.mask != nil {
			VANDPD(s.mask(), loss, loss)
		}
		VADDPD(loss, sums[0], sums[0])
	})
	reduce(VADDPD, sums, 0)
	leave()
}
