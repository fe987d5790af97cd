// Command separators generates the AVX2 kernel of package delimited.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	TEXT("separatorsAVX2", NOSPLIT, "func(data *byte, from, to uint64, separator byte, out *uint32) int")
	Doc("separatorsAVX2 is separatorsGo, 64 bytes at a time, for from < to. It reads",
		"and writes past the ends of its input and output.")
	Pragma("noescape")
	data := Load(Param("data"), GP64())
	at := Load(Param("from"), GP64())
	left := Load(Param("to"), GP64())
	out := Load(Param("out"), GP64())
	SUBQ(at, left)

	separator, pattern := GP32(), YMM()
	Load(Param("separator"), separator)
	VMOVD(separator, pattern.AsX())
	VPBROADCASTB(pattern.AsX(), pattern)
	count := GP64()
	XORQ(count, count)

	Label("block")
	hits := matches(Mem{Base: data, Index: at, Scale: 1}, pattern)
	Comment("Forget the matches beyond the end.")
	valid := GP64()
	MOVQ(U32(64), valid)
	CMPQ(left, valid)
	CMOVQLT(left, valid)
	BZHIQ(valid, hits, hits)

	next, found := GP64(), GP64()
	LEAQ(Mem{Base: out, Index: count, Scale: 4}, next)
	POPCNTQ(hits, found)
	ADDQ(found, count)
	Comment("Write places in fixed groups, needed or not, so that branches stay predictable.")
	Label("places")
	writePlaces(hits, at.(reg.GPVirtual), next, 10)
	TESTQ(hits, hits)
	JNZ(LabelRef("places"))

	ADDQ(Imm(64), at)
	SUBQ(Imm(64), left)
	JG(LabelRef("block"))

	VZEROUPPER()
	Store(count, ReturnIndex(0))
	RET()
	Generate()
}

// matches returns a bit for each of 64 bytes that equals the pattern's.
func matches(block Mem, pattern reg.VecVirtual) reg.GPVirtual {
	var halves [2]reg.GPVirtual
	for i := range halves {
		equal := YMM()
		halves[i] = GP64()
		VPCMPEQB(block.Offset(32*i), pattern, equal)
		VPMOVMSKB(equal, halves[i].As32())
	}
	SHLQ(Imm(32), halves[1])
	ORQ(halves[1], halves[0])
	return halves[0]
}

// writePlaces moves the n lowest bits of hits to next, as places from base.
func writePlaces(hits, base, next reg.GPVirtual, n int) {
	for i := range n {
		place := GP64()
		TZCNTQ(hits, place)
		BLSRQ(hits, hits)
		ADDL(base.As32(), place.As32())
		MOVL(place.As32(), Mem{Base: next, Disp: 4 * i})
	}
	ADDQ(Imm(uint64(4*n)), next)
}
