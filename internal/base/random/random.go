// Package random derives independent, reproducible random streams from a seed
// and a position such as repeat, fold and tree.
package random

import "math/rand/v2"

// Hash mixes a seed with the parts of a position, by SplitMix64's finaliser.
func Hash(seed uint64, position ...uint64) uint64 {
	h := mix(seed)
	for _, p := range position {
		h = Next(h, p)
	}
	return h
}

// Next extends a hash by one more part of a position.
func Next(hash, part uint64) uint64 { return mix(hash ^ part*0xd1342543de82ef95) }

// Text hashes a string, by FNV-1a and a final mix.
func Text(s string) uint64 {
	h := uint64(0xcbf29ce484222325)
	for i := range len(s) {
		h = (h ^ uint64(s[i])) * 0x100000001b3
	}
	return mix(h)
}

// New returns the stream of a position.
func New(seed uint64, position ...uint64) *rand.Rand {
	h := Hash(seed, position...)
	return rand.New(rand.NewPCG(h, mix(h)))
}

func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
