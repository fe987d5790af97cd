// Command asm writes the AVX2 kernels of package vec. Run `go generate` there.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	declareMasks()
	reductions()
	elementwise()
	tiles()
	exponentials()
	Generate()
}

const lanes = 4

// masks holds four set lanes and then four clear ones.
var masks Mem

func declareMasks() {
	masks = GLOBL("masks", RODATA|NOPTR)
	for i := range 2 * lanes {
		DATA(8*i, I64(i/lanes-1))
	}
}

func kernel(name, signature string) {
	TEXT(name+"AVX2", NOSPLIT, "func"+signature)
	Pragma("noescape")
}

func base(param string) reg.Register   { return Load(Param(param).Base(), GP64()) }
func length(param string) reg.Register { return Load(Param(param).Len(), GP64()) }

// bases loads the slices of an array that a parameter points to.
func bases(param string, count int) []reg.Register {
	array, all := Dereference(Param(param)), make([]reg.Register, count)
	for i := range all {
		all[i] = Load(array.Index(i).Base(), GP64())
	}
	return all
}

func broadcast(param string) reg.VecVirtual {
	address, err := Param(param).Resolve()
	if err != nil {
		panic(err)
	}
	v := YMM()
	VBROADCASTSD(address.Addr, v)
	return v
}

func zeros(count int) []reg.VecVirtual {
	all := make([]reg.VecVirtual, count)
	for i := range all {
		all[i] = YMM()
		VXORPD(all[i], all[i], all[i])
	}
	return all
}

// A step is four elements of each slice, or the last few under a mask. The
// tail so runs the same instructions as the rest, and gives the same bits.
type step struct {
	index reg.Register
	slot  int // which of the unrolled steps
	mask  func() reg.VecVirtual
}

func (s step) at(slice reg.Register) Mem {
	return Mem{Base: slice, Index: s.index, Scale: 8, Disp: 8 * lanes * s.slot}
}

// load reads zeros past the end.
func (s step) load(slice reg.Register) reg.VecVirtual {
	if s.mask != nil {
		v := s.mask()
		VMASKMOVPD(s.at(slice), v, v)
		return v
	}
	v := YMM()
	VMOVUPD(s.at(slice), v)
	return v
}

func (s step) store(v reg.VecVirtual, slice reg.Register) {
	if s.mask != nil {
		VMASKMOVPD(v, s.mask(), s.at(slice))
	} else {
		VMOVUPD(v, s.at(slice))
	}
}

// loop runs body over n elements, and uses up n.
func loop(n reg.Register, unroll int, body func(step)) {
	index := GP64()
	XORQ(index, index)
	run := func(name string, steps int) {
		SUBQ(U8(lanes*steps), n)
		JL(LabelRef(name + "_done"))
		Label(name)
		for slot := range steps {
			body(step{index: index, slot: slot})
		}
		ADDQ(U8(lanes*steps), index)
		SUBQ(U8(lanes*steps), n)
		JGE(LabelRef(name))
		Label(name + "_done")
		ADDQ(U8(lanes*steps), n)
	}
	if unroll > 1 {
		run("unrolled", unroll)
	}
	run("single", 1)
	JZ(LabelRef("done"))
	table := GP64()
	LEAQ(masks, table)
	NEGQ(n)
	body(step{index: index, mask: func() reg.VecVirtual {
		mask := YMM() // loaded at each use, since the tiles have no register to spare
		VMOVUPD(Mem{Base: table, Index: n, Scale: 8, Disp: 8 * lanes}, mask)
		return mask
	}})
	Label("done")
}

// reduce folds all lanes of the accumulators into a result.
func reduce(op func(...Op), accumulators []reg.VecVirtual, result int) {
	v, high := accumulators[0], XMM()
	for _, other := range accumulators[1:] {
		op(other, v, v)
	}
	VEXTRACTF128(U8(1), v, high)
	op(high, v.AsX(), v.AsX())
	VPERMILPD(U8(1), v.AsX(), high)
	op(high, v.AsX(), v.AsX())
	address, err := ReturnIndex(result).Resolve()
	if err != nil {
		panic(err)
	}
	VMOVSD(v.AsX(), address.Addr)
}

func leave() {
	VZEROUPPER()
	RET()
}
