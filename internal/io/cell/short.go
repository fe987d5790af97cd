package cell

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Slack is the capacity that Decimals needs in data beyond the last cell.
const Slack = 8

const (
	eachByte = 0x0101010101010101
	zeros    = '0' * eachByte
)

// divisors is indexed by the byte of a word that held the decimal mark (8 for
// none), plus 16 for a negative number.
var divisors = [32]float64{
	1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1, 1,
	16: -1e7, -1e6, -1e5, -1e4, -1e3, -1e2, -1e1, -1, -1,
}

// Decimals is the fast path for a run of cells, where cell i lies strictly
// between data[bounds[i*stride]] and data[bounds[i*stride+1]]. It fills dst for
// as long as cells are empty, NA or bare decimals, and returns how many it read;
// the next is for Set. Cells must ascend, and must not be percentages.
func (p *Parser) Decimals(dst []float64, data []byte, bounds []uint32, stride int, mark Mark) int {
	point := mark.Decimal()
	if point == 0 {
		point = '0' // never taken for a mark, being a digit
	}
	done := leadingDecimals(dst, data, bounds, stride, point)
	for done < len(dst) {
		done += shortDecimals(dst[done:], data, bounds[done*stride:], stride, point)
		for ; done < len(dst); done++ {
			text := data[bounds[done*stride]+1 : bounds[done*stride+1]]
			if len(text) <= 8 {
				break
			}
			value, ok := plain(text, point)
			if !ok {
				return p.blankMissing(dst[:done])
			}
			dst[done] = value
		}
		if done == len(dst) || shortDecimals(dst[done:done+1], data, bounds[done*stride:], stride, point) == 0 {
			break
		}
		done++
	}
	return p.blankMissing(dst[:done])
}

// blankMissing applies --missing to values, and returns their count.
func (p *Parser) blankMissing(values []float64) int {
	for _, code := range p.missingNumbers {
		for i, v := range values {
			if v == code {
				values[i] = math.NaN()
			}
		}
	}
	return len(values)
}

// shortDecimals reads cells of up to 8 bytes after the sign, each as one word,
// with no branch on sign or length. It stops at any other cell.
func shortDecimals(dst []float64, data []byte, bounds []uint32, stride int, point byte) int {
	at := 0
	for i := range dst {
		start, end := uint(bounds[at]+1), uint(bounds[at+1])
		at += stride
		if start == end {
			dst[i] = math.NaN()
			continue
		}
		var minus uint
		if data[start] == '-' {
			minus = 1
		}
		start += minus
		n := end - start
		if n-1 >= 8 {
			return i
		}
		// The shift drops what follows the cell, and pads it with leading zeros.
		word := (binary.LittleEndian.Uint64(data[start:start+8]) ^ zeros) << ((64 - 8*n) & 63)
		place := uint(8)
		if others := nonDigits(word); others != 0 {
			bit := uint(bits.TrailingZeros64(others)) & 56
			if others&(others-1) != 0 || byte(word>>bit) != point^'0' || n == 1 {
				if string(data[start-minus:end]) != "NA" {
					return i
				}
				dst[i] = math.NaN()
				continue
			}
			before := others>>7 - 1
			word = word&before<<8 | word&^(before<<8|0xFF)
			place = bit / 8
		}
		dst[i] = float64(int64(eightDigits(word))) / divisors[(place+16*minus)&31]
	}
	return len(dst)
}

// nonDigits sets the top bit of each byte above 9. A carry can only mark
// further bytes of a word that already has one.
func nonDigits(word uint64) uint64 {
	return (word + 0x76*eachByte | word) & (0x80 * eachByte)
}

// eightDigits joins eight digit values, first in the lowest byte: into pairs,
// then fours, then the whole.
func eightDigits(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00FF00FF00FF00FF
	word = word * (100<<16 + 1) >> 16 & 0x0000FFFF0000FFFF
	return word * (10000<<32 + 1) >> 32
}
