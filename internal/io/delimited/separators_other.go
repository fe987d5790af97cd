//go:build !amd64 || purego

package delimited

func separators(data []byte, from, to uint32, separator byte, out []uint32) int {
	return separatorsGo(data, from, to, separator, out)
}
