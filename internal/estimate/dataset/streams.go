package dataset

import "drss/internal/base/random"

// Random streams, each for one purpose. Results depend on their values.
const (
	StreamSample uint64 = iota + 1
	StreamFolds
	StreamHashedFold
	StreamLearner
	StreamPicks
)

// PartHash is the seed of a part's rows.
func PartHash(seed uint64, part int) uint64 { return random.Hash(seed, StreamSample, uint64(part)) }

// RowHash is a row's uniform random number, from its part's hash and its place.
func RowHash(part uint64, row int64) uint64 { return random.Next(part, uint64(row)) }
