package output

import (
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"drss/internal/table"
)

const day = 24 * time.Hour

// A parquetType is a column's type, and the conversion of a cell that is not missing.
type parquetType struct {
	node    parquet.Node
	convert func(number float64, word string) (value parquet.Value, ok bool)
}

func parquetTypeOf(field Field) parquetType {
	switch s := field.Storage; s.Type {
	case table.AsSigned:
		return parquetType{parquet.Int(s.Bits), func(number float64, word string) (parquet.Value, bool) {
			n, err := strconv.ParseInt(spelling(number, word), 10, max(32, s.Bits))
			return integerValue(n, s.Bits), err == nil
		}}
	case table.AsUnsigned:
		return parquetType{parquet.Uint(s.Bits), func(number float64, word string) (parquet.Value, bool) {
			n, err := strconv.ParseUint(spelling(number, word), 10, max(32, s.Bits))
			return integerValue(int64(n), s.Bits), err == nil
		}}
	case table.AsFloat:
		return floatType(s.Bits)
	case table.AsDecimal:
		return decimalType(s)
	case table.AsBoolean:
		return parquetType{parquet.Leaf(parquet.BooleanType), func(_ float64, word string) (parquet.Value, bool) {
			return parquet.BooleanValue(word == "true"), word == "true" || word == "false"
		}}
	case table.AsDay:
		return parquetType{parquet.Date(), func(days float64, _ string) (parquet.Value, bool) {
			return parquet.Int32Value(int32(days)), days == float64(int32(days))
		}}
	case table.AsTimestamp:
		return timestampType(s)
	case table.AsTimeOfDay:
		return timeOfDayType(s)
	case table.AsUUID:
		return parquetType{parquet.UUID(), func(_ float64, word string) (parquet.Value, bool) {
			data, err := hex.DecodeString(strings.ReplaceAll(word, "-", ""))
			return parquet.FixedLenByteArrayValue(data), err == nil && len(data) == 16
		}}
	case table.AsBytes:
		return parquetType{parquet.Encoded(parquet.Leaf(parquet.ByteArrayType), &parquet.Plain), bytesValue}
	}
	if !field.Text {
		return floatType(64)
	}
	return parquetType{parquet.Encoded(parquet.String(), &parquet.Plain), func(number float64, word string) (parquet.Value, bool) {
		return parquet.ByteArrayValue([]byte(spelling(number, word))), true
	}}
}

// spelling is a cell's word, or else its number spelled out.
func spelling(number float64, word string) string {
	if word != "" {
		return word
	}
	return string(appendNumber(nil, number))
}

func integerValue(n int64, bits int) parquet.Value {
	if bits <= 32 {
		return parquet.Int32Value(int32(n))
	}
	return parquet.Int64Value(n)
}

func floatType(bits int) parquetType {
	if bits == 32 {
		return parquetType{parquet.Leaf(parquet.FloatType), func(number float64, _ string) (parquet.Value, bool) {
			return parquet.FloatValue(float32(number)), !math.IsNaN(number)
		}}
	}
	return parquetType{parquet.Leaf(parquet.DoubleType), func(number float64, _ string) (parquet.Value, bool) {
		return parquet.DoubleValue(number), !math.IsNaN(number)
	}}
}

// decimalType stores the unscaled value as big-endian two's complement, in as few bytes as its precision needs.
func decimalType(s table.Storage) parquetType {
	power := func(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }
	width, scale := power(s.Precision).BitLen()/8+1, new(big.Rat).SetInt(power(s.Scale))
	modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*width))
	node := parquet.Decimal(s.Scale, s.Precision, parquet.FixedLenByteArrayType(width))
	return parquetType{node, func(number float64, word string) (parquet.Value, bool) {
		exact, ok := new(big.Rat).SetString(spelling(number, word))
		if !ok {
			return parquet.Value{}, false
		}
		exact.Mul(exact, scale)
		data := new(big.Int).Mod(exact.Num(), modulus).FillBytes(make([]byte, width))
		return parquet.FixedLenByteArrayValue(data), exact.IsInt() && exact.Num().BitLen() < 8*width
	}}
}

func timeUnit(unit time.Duration) parquet.TimeUnit {
	switch unit {
	case time.Millisecond:
		return parquet.Millisecond
	case time.Microsecond:
		return parquet.Microsecond
	}
	return parquet.Nanosecond
}

func timestampType(s table.Storage) parquetType {
	if s.Bits == 96 {
		return parquetType{parquet.Leaf(parquet.Int96Type), func(days float64, word string) (parquet.Value, bool) {
			const julian1970 = 2440588
			whole, within := splitMoment(days, word)
			return parquet.Int96Value(deprecated.Int96{uint32(within), uint32(within >> 32), uint32(whole + julian1970)}), !math.IsNaN(days)
		}}
	}
	return parquetType{parquet.TimestampAdjusted(timeUnit(s.Unit), s.UTC), func(days float64, word string) (parquet.Value, bool) {
		whole, within := splitMoment(days, word)
		return parquet.Int64Value(whole*int64(day/s.Unit) + int64(within/s.Unit)), !math.IsNaN(days)
	}}
}

// splitMoment returns a moment's days since 1970-01-01, and its time of day. It prefers the
// spelling, which has more digits than a float of days.
func splitMoment(days float64, word string) (whole int64, within time.Duration) {
	if t, err := time.Parse(time.DateTime, word); err == nil {
		midnight := t.Truncate(day)
		return midnight.Unix() / int64(day/time.Second), t.Sub(midnight)
	}
	floor := math.Floor(days)
	return int64(floor), time.Duration((days - floor) * float64(day)).Round(time.Microsecond)
}

func timeOfDayType(s table.Storage) parquetType {
	bits := 64
	if s.Unit == time.Millisecond {
		bits = 32
	}
	return parquetType{parquet.TimeAdjusted(timeUnit(s.Unit), s.UTC), func(share float64, _ string) (parquet.Value, bool) {
		return integerValue(int64(math.Round(share*float64(day/s.Unit))), bits), !math.IsNaN(share)
	}}
}

// bytesValue undoes the spelling of bytes that are not text, as in \x00ff.
func bytesValue(number float64, word string) (parquet.Value, bool) {
	if digits, spelled := strings.CutPrefix(word, `\x`); spelled {
		if data, err := hex.DecodeString(digits); err == nil {
			return parquet.ByteArrayValue(data), true
		}
	}
	return parquet.ByteArrayValue([]byte(spelling(number, word))), true
}
