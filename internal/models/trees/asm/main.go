// Command asm writes the assembly forms of addShallowGo and walkGo.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of a Shallow, in bytes.
const (
	offsets  = 0
	cuts     = 64
	leaves   = 128
	treeSize = 192
)

func main() {
	ConstraintExpr("!purego")
	addShallow()
	walk()
	Generate()
}

func walk() {
	TEXT("walk", NOSPLIT, "func(leaves *[8]uint32, steps []uint64, bins []uint8)")
	steps, bins := Load(Param("steps").Base(), GP64()), Load(Param("bins").Base(), GP64())
	var rows [8]reg.GPVirtual
	for i := range rows {
		rows[i] = GP64()
		XORQ(rows[i], rows[i])
	}
	before, after := GP64(), GP64()
	XORQ(after, after)
	Label("level")
	MOVQ(after, before)
	XORQ(after, after)
	for i, at := range rows {
		bin := GP64()
		MOVL(Mem{Base: steps, Index: at, Scale: 8, Disp: 4}, bin.As32())
		MOVBLZX(Mem{Base: bins, Index: bin, Scale: 1, Disp: i}, bin.As32())
		MOVL(Mem{Base: steps, Index: at, Scale: 8}, at.As32())
		ADDL(bin.As32(), at.As32())
		SHRL(U8(7), at.As32())
		ADDQ(at, after)
	}
	Comment("Children follow their parents, so any move raises the sum.")
	CMPQ(before, after)
	JNE(LabelRef("level"))

	out := Load(Param("leaves"), GP64())
	for i, at := range rows {
		MOVL(at.As32(), Mem{Base: out, Disp: 4 * i})
	}
	RET()
}

func addShallow() {
	TEXT("addShallowAVX2", NOSPLIT, "func(sums *[32]float32, bins *uint8, trees *uint32, count int)")
	out, bins := Load(Param("sums"), GP64()), Load(Param("bins"), GP64())
	tree, count := Load(Param("trees"), GP64()), Load(Param("count"), GP64())
	var sums [4]reg.VecVirtual
	for i := range sums {
		sums[i] = YMM()
		VMOVUPS(Mem{Base: out, Disp: 32 * i}, sums[i])
	}

	// goesRight is negative in the rows that go right at the node that they reach from
	// node k by the given turns.
	var goesRight func(k int, turns []reg.VecVirtual) reg.VecVirtual
	goesRight = func(k int, turns []reg.VecVirtual) reg.VecVirtual {
		if len(turns) > 0 {
			left, right := goesRight(2*k, turns[1:]), goesRight(2*k+1, turns[1:])
			VPBLENDVB(turns[0], right, left, left)
			return left
		}
		offset, cut, mask := GP64(), YMM(), YMM()
		MOVL(Mem{Base: tree, Disp: offsets + 4*k}, offset.As32())
		VPBROADCASTD(Mem{Base: tree, Disp: cuts + 4*k}, cut)
		// Bins have seven bits, so the sign of cut − bin is the answer.
		VPSUBB(Mem{Base: bins, Index: offset, Scale: 1}, cut, mask)
		return mask
	}

	zero := YMM()
	VPXOR(zero, zero, zero)
	Label("tree")
	var turns []reg.VecVirtual
	for range 4 {
		turn := goesRight(1, turns)
		VPCMPGTB(turn, zero, turn)
		turns = append(turns, turn)
	}
	Comment("The last three turns pick one of eight leaves, and the first picks the eight.")
	leaf := YMM()
	VPSUBB(turns[1], zero, leaf)
	for _, turn := range turns[2:] {
		VPADDB(leaf, leaf, leaf)
		VPSUBB(turn, leaf, leaf)
	}
	for i, sum := range sums {
		low, high, side := YMM(), YMM(), YMM()
		VPERMPS(Mem{Base: tree, Disp: leaves}, leaf, low)
		VPERMPS(Mem{Base: tree, Disp: leaves + 32}, leaf, high)
		VPSLLD(U8(24-8*i), turns[0], side)
		VBLENDVPS(side, high, low, low)
		VADDPS(low, sum, sum)
		if i < 3 {
			VPSRLD(U8(8), leaf, leaf)
		}
	}
	ADDQ(U32(treeSize), tree)
	DECQ(count)
	JNZ(LabelRef("tree"))

	for i, sum := range sums {
		VMOVUPS(sum, Mem{Base: out, Disp: 32 * i})
	}
	VZEROUPPER()
	RET()
}
