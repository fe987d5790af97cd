// Command asm writes the AVX2 form of addTileGo.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	TEXT("addTileAVX2", NOSPLIT, "func(c []float64, cDown int, a []float64, aDown, aAcross int, b []float64, bDown, depth int, scale float64)")
	base := func(name string) reg.Register { return Load(Param(name).Base(), GP64()) }
	bytes := func(name string) reg.Register {
		r := Load(Param(name), GP64())
		SHLQ(U8(3), r)
		return r
	}
	a, b, c := base("a"), base("b"), base("c")
	aDown, aAcross, bDown, cDown := bytes("aDown"), bytes("aAcross"), bytes("bDown"), bytes("cDown")
	depth, aDown3 := Load(Param("depth"), GP64()), GP64()
	LEAQ(Mem{Base: aDown, Index: aDown, Scale: 2}, aDown3)
	aRows := [4]Mem{{Base: a}, {Base: a, Index: aDown, Scale: 1}, {Base: a, Index: aDown, Scale: 2}, {Base: a, Index: aDown3, Scale: 1}}

	var sums [4][2]reg.VecVirtual
	for i := range sums {
		for j := range sums[i] {
			sums[i][j] = YMM()
			VXORPD(sums[i][j], sums[i][j], sums[i][j])
		}
	}
	Label("step")
	left, right := YMM(), YMM()
	VMOVUPD(Mem{Base: b}, left)
	VMOVUPD(Mem{Base: b, Disp: 32}, right)
	for i, from := range aRows {
		v := YMM()
		VBROADCASTSD(from, v)
		VFMADD231PD(v, left, sums[i][0])
		VFMADD231PD(v, right, sums[i][1])
	}
	ADDQ(aAcross, a)
	ADDQ(bDown, b)
	DECQ(depth)
	JNZ(LabelRef("step"))

	scale := YMM()
	argument, err := Param("scale").Resolve()
	if err != nil {
		panic(err)
	}
	VBROADCASTSD(argument.Addr, scale)
	for i := range sums {
		for j, sum := range sums[i] {
			to := Mem{Base: c, Disp: 32 * j}
			VFMADD213PD(to, scale, sum)
			VMOVUPD(sum, to)
		}
		ADDQ(cDown, c)
	}
	VZEROUPPER()
	RET()
	Generate()
}
