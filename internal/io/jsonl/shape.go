package jsonl

import (
	"hash/crc32"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"drss/internal/io/block"
)

// Rows are looked for in this many levels of objects. Each level keeps the shapes of up to
// maxShapes lists and objects, and beyond that only of those that take largeBytes.
const (
	searchedLevels = 8
	maxShapes      = block.MaxColumns + 1000
	largeBytes     = 64 << 10
)

// A kind is a set of JSON's types. null belongs to none.
type kind uint8

const (
	numberKind kind = 1 << iota
	textKind
	truthKind
	listKind
	objectKind

	plainKinds = numberKind | textKind | truthKind
)

// kindOf goes by a value's first byte. Python's NaN is a gap.
func kindOf(first byte) kind {
	switch first {
	case 'n', 'N':
		return 0
	case '"':
		return textKind
	case 't', 'f':
		return truthKind
	case '[':
		return listKind
	case '{':
		return objectKind
	}
	return numberKind
}

func (k kind) isMixed() bool { return bits.OnesCount8(uint8(k)) > 1 }

// A shape sums up a list or an object, in little memory however large that is.
type shape struct {
	key  string
	kind kind
	position
	// count is the number of its members, and holds their kinds.
	count int64
	holds kind
	// labels sums up an object's keys, or a list's first cells.
	labels labels

	// The rest is about an object's members. nested holds the shapes of its lists and objects.
	nested []*shape
	// plainKeys holds the first keys with any other value.
	plainKeys []string
	// inner is the first nested member. isRagged says that another has a different length, or different keys.
	inner    *shape
	isRagged bool
	// innerHolds has the kinds within the nested members, of which mixed hold several.
	innerHolds kind
	mixed      int64
}

// labels sums up what could name rows.
type labels struct {
	digest uint32
	// hasWords says that some are no whole numbers, and isIrregular that they are not 0, 1, 2 and so on.
	hasWords, isIrregular bool
}

func (l *labels) add(label []byte, place int64) {
	l.digest = crc32.Update(l.digest+1, crc32.IEEETable, label)
	l.hasWords = l.hasWords || !isWholeNumber(label)
	l.compare(label, place)
}

func (l *labels) compare(label []byte, place int64) {
	var digits [20]byte
	l.isIrregular = l.isIrregular || string(label) != string(strconv.AppendInt(digits[:0], place, 10))
}

// isWholeNumber knows digits as JSON writes a number.
func isWholeNumber(text []byte) bool {
	return len(text) > 0 && skipDigits(text, 0) == len(text) && (text[0] != '0' || len(text) == 1)
}

// member finds a list or an object by its key.
func (sh *shape) member(key string) *shape {
	if i := slices.IndexFunc(sh.nested, func(m *shape) bool { return m.key == key }); i >= 0 {
		return sh.nested[i]
	}
	return nil
}

// find follows keys that dots join, and which may have dots of their own.
func (sh *shape) find(path string) (found, parent *shape) {
	if m := sh.member(path); m != nil {
		return m, sh
	}
	for _, m := range sh.nested {
		if rest, isWithin := strings.CutPrefix(path, m.key+"."); isWithin {
			return m.find(rest)
		}
	}
	return nil, nil
}

// A measurer finds shapes.
type measurer struct {
	*scanner
	kept [searchedLevels]int
}

// measure reads the list or object that comes next. It looks into the elements of a list,
// and below the searched levels, only along the wanted path.
func (m *measurer) measure(level int, wanted string) *shape {
	const keptPlainKeys = 64
	sh := &shape{position: m.position(), kind: kindOf(m.peek())}
	for c := range m.members() {
		own := kindOf(m.peek())
		sh.count, sh.holds = c.count, sh.holds|own
		isNested, isWanted, rest := own == listKind || own == objectKind, false, ""
		if wanted != "" && isNested {
			rest, isWanted = cutStep(wanted, c.step())
		}
		if sh.kind == objectKind {
			sh.labels.add(c.key, c.count-1)
		}
		switch {
		case isWanted:
			sh.addNested(c.step(), m.measure(0, rest), true)
		case sh.kind == listKind:
			sh.addElement(m.value())
		case isNested && level < searchedLevels:
			key, inner := c.step(), m.measure(level+1, "")
			m.kept[level]++
			sh.addNested(key, inner, m.kept[level] <= maxShapes || m.position().offset-inner.offset >= largeBytes)
		default:
			if !isNested && len(sh.plainKeys) < keptPlainKeys {
				sh.plainKeys = append(sh.plainKeys, c.step())
			}
			m.value()
		}
	}
	return sh
}

// cutStep returns what is left of a path that begins with the step.
func cutStep(path, step string) (rest string, ok bool) {
	if path == step {
		return "", true
	}
	return strings.CutPrefix(path, step+".")
}

func (sh *shape) addElement(value []byte) {
	if sh.labels.isIrregular {
		return
	}
	if len(value) > 0 && value[0] == '{' {
		_, value, _ = cutFirstMember(value)
	}
	sh.labels.compare(value, sh.count-1)
}

func (sh *shape) addNested(key string, inner *shape, keep bool) {
	inner.key = key
	if keep {
		sh.nested = append(sh.nested, inner)
	}
	if sh.inner == nil {
		sh.inner = inner
	}
	sh.isRagged = sh.isRagged || !inner.linesUpWith(sh.inner)
	sh.innerHolds |= inner.holds
	if inner.holds.isMixed() {
		sh.mixed++
	}
}

// linesUpWith reports whether two shapes have one length and, if they are objects, the same keys in the same order.
func (sh *shape) linesUpWith(other *shape) bool {
	return sh.count == other.count && sh.labels.digest == other.labels.digest
}

// cutFirstMember splits an object. rest holds its other members and its closing brace.
func cutFirstMember(object []byte) (quotedKey, value, rest []byte) {
	start := skipSpace(object, 1)
	end := endOfValue(object, start)
	colon := skipSpace(object, end)
	if colon >= len(object) || object[colon] != ':' {
		return nil, nil, object[1:]
	}
	quotedKey, start = object[start:end], skipSpace(object, colon+1)
	end = endOfValue(object, start)
	value, end = object[start:end], skipSpace(object, end)
	if end < len(object) && object[end] == ',' {
		end++
	}
	return quotedKey, value, object[end:]
}
