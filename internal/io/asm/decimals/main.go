// Command decimals generates the AVX2 kernel of package cell.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const eachByte = 0x0101010101010101

var (
	zeros      = constant("zeroDigits", '0'*eachByte)
	nines      = constant("nines", 9*eachByte)
	lowBits    = constant("lowBits", eachByte)
	allBits    = constant("allBits", math.MaxUint64)
	lowByte    = constant("lowByte", 0xFF)
	lowHalf    = constant("lowHalf", math.MaxUint32)
	minusSign  = constant("minusSign", '-')
	eight      = constant("eight", 8)
	lastDigit  = constant("lastDigit", 1<<56)
	pairs      = constant("pairWeights", 0x010A010A010A010A)
	fours      = constant("fourWeights", 0x0001006400010064)
	myriad     = constant("myriad", 10000)
	twoToThe52 = constant("twoToThe52", math.Float64bits(1<<52))
	gap        = constant("gap", math.Float64bits(math.NaN()))
)

// constant is a vector in memory with the same value in its four lanes.
func constant(name string, value uint64) Mem {
	m := GLOBL(name, RODATA|NOPTR)
	for lane := range 4 {
		DATA(8*lane, U64(value))
	}
	return m
}

// op applies an instruction, with operands in Go's order, into a new register.
func op(instruction func(...Op), operands ...Op) reg.VecVirtual {
	out := YMM()
	instruction(append(operands, out)...)
	return out
}

// op2 is op for the instructions that have only a form with two operands.
func op2(instruction func(a, b, out Op), a, b Op) reg.VecVirtual {
	out := YMM()
	instruction(a, b, out)
	return out
}

func main() {
	ConstraintExpr("!purego")
	TEXT("shortDecimalsAVX2", NOSPLIT, "func(dst *float64, n int, data *byte, bounds *uint32, stride int, point uint64) int")
	Doc("shortDecimalsAVX2 is shortDecimals for four cells at a time. N is a positive",
		"multiple of four, and each byte of point is the decimal mark XOR '0'. It loads",
		"the 8 bytes that end each cell, and the 8 that start it.")
	Pragma("noescape")
	dst, n := Load(Param("dst"), GP64()), Load(Param("n"), GP64())
	data, bounds := Load(Param("data"), GP64()), Load(Param("bounds"), GP64())
	stride := Load(Param("stride"), GP64())
	point, zero, ones, done := YMM(), YMM(), YMM(), GP64()
	VMOVQ(Load(Param("point"), GP64()), point.AsX())
	VPBROADCASTQ(point.AsX(), point)
	VPXOR(zero, zero, zero)
	VMOVDQU(allBits, ones)
	XORQ(done, done)

	Label("four")
	limits, heads, word := loadCells(data, bounds, stride)
	length := op2(VPAND, lowHalf, op(VPADDD, allBits, op(VPSUBD, limits, op(VPSRLQ, Imm(32), limits))))
	empty := op(VPCMPEQQ, zero, length)
	minus := op2(VPANDN, op(VPCMPEQQ, minusSign, op2(VPAND, lowByte, heads)), empty)
	length = op(VPADDQ, minus, length)
	bad := op(VPCMPGTQ, eight, length)

	Comment("Turn what precedes the digits into leading zeros.")
	outside := op(VPSRLVQ, op(VPSLLQ, Imm(3), length), ones)
	word = op2(VPANDN, op2(VPXOR, zeros, word), outside)

	Comment("Allow one decimal mark, and need one digit.")
	marks := op(VPCMPEQB, point, word)
	word = op2(VPANDN, word, marks)
	VPOR(op(VPSUBUSB, nines, word), bad, bad)
	mark := op2(VPAND, lowBits, marks)
	whole := op(VPCMPEQQ, zero, mark)
	before := op2(VPANDN, op(VPADDQ, allBits, mark), whole)
	VPOR(op2(VPAND, before, mark), bad, bad)
	digits := op(VPADDQ, op2(VPXOR, allBits, whole), length)
	VPOR(op2(VPANDN, op(VPCMPEQQ, zero, digits), empty), bad, bad)
	VPTEST(bad, bad)
	JNZ(LabelRef("stop"))

	Comment("Close the mark's gap. A digit 1 in its place reads as the divisor.")
	word = op2(VPOR, op(VPSLLQ, Imm(8), op2(VPAND, before, word)), op2(VPANDN, word, before))
	divisor := toDouble(op2(VPOR, op2(VPAND, lastDigit, whole), mark))
	value := op2(VPOR, op(VPSLLQ, Imm(63), minus), op(VDIVPD, divisor, toDouble(word)))
	VBLENDVPD(empty, gap, value, value)
	VMOVUPD(value, Mem{Base: dst, Index: done, Scale: 8})
	ADDQ(Imm(4), done)
	CMPQ(done, n)
	JL(LabelRef("four"))

	Label("stop")
	VZEROUPPER()
	Store(done, ReturnIndex(0))
	RET()
	Generate()
}

// loadCells gives, lane by lane, four cells' two bounds, first bytes and last
// bytes. It advances bounds.
func loadCells(data, bounds, stride reg.Register) (limits, heads, tails reg.VecVirtual) {
	vectors := [3]reg.VecVirtual{YMM(), YMM(), YMM()}
	for lane := range 4 {
		start, end := GP64(), GP64()
		MOVL(Mem{Base: bounds}, start.As32())
		MOVL(Mem{Base: bounds, Disp: 4}, end.As32())
		INCL(start.As32())
		for i, from := range []Mem{{Base: bounds}, {Base: data, Index: start, Scale: 1}, {Base: data, Index: end, Scale: 1, Disp: -8}} {
			if lane == 0 {
				VPBROADCASTQ(from, vectors[i])
			} else {
				VPBLENDD(U8(3<<(2*lane)), op(VPBROADCASTQ, from), vectors[i], vectors[i])
			}
		}
		LEAQ(Mem{Base: bounds, Index: stride, Scale: 4}, bounds)
	}
	return vectors[0], vectors[1], vectors[2]
}

// toDouble joins each lane's eight digits, as eightDigits does. A whole number
// under 2^52 that is set into the bits of 2^52 is added to it exactly.
func toDouble(digits reg.VecVirtual) reg.VecVirtual {
	halves := op(VPMADDWD, fours, op(VPMADDUBSW, pairs, digits))
	whole := op(VPADDQ, op(VPMULUDQ, myriad, halves), op(VPSRLQ, Imm(32), halves))
	return op(VSUBPD, twoToThe52, op2(VPOR, twoToThe52, whole))
}
