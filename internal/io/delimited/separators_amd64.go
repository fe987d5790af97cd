//go:build !purego

package delimited

import "golang.org/x/sys/cpu"

//go:generate go run -C ../asm ./separators -out ../delimited/kernel_amd64.s -stubs ../delimited/kernel_amd64.go -pkg delimited

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

func separators(data []byte, from, to uint32, separator byte, out []uint32) int {
	if !hasAVX2 || to-from <= 8 {
		return separatorsGo(data, from, to, separator, out)
	}
	// The kernel checks no bounds, so they are checked here.
	_, _ = data[from:to+slack], out[to-from+slack-1]
	return separatorsAVX2(&data[0], uint64(from), uint64(to), separator, &out[0])
}
