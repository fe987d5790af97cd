package jsonl

import (
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/io/block"
)

// An object with more keys than this is a map and no record, and stays whole. So does a deeper one.
const (
	maxNestedKeys = 256
	maxDepth      = 16
)

// A node is a key, under its parents' keys. Only the survey changes one.
type node struct {
	path     []string
	children map[string]*node
	// first guesses the text up to the first value of this object, and next that from this key's
	// value to the following one. Most records repeat the last one's.
	first, next guess
	// column is its place among the part's, or -1. whole says that its objects are not looked into.
	column int
	whole  bool

	// What the survey saw.
	marker     block.Marker
	lastRow    int64 // from 1
	isValue    bool  // it has held something other than null and objects
	unreadable string
	parent     *node
	// elements is what its lists hold, in elementCount places.
	elements     *element
	elementCount int
}

type guess struct {
	text string
	node *node
}

// A member is a key's value, from start to end in the data.
type member struct {
	*node
	start, end int
	isNumber   bool // and a valid one
}

// A walker finds the members of records.
type walker struct {
	members []member
	// learns says that new keys become nodes, which it lists, and that guesses are kept up to date.
	learns bool
	nodes  []*node
	// needed, unless nil, marks the columns of which left have yet to be found. The walk then stops early.
	needed []bool
	left   int
}

// object appends the members of the object at data[at], at any depth, and returns where it ends. It
// finds the ends of strings and lists without checking their insides.
func (w *walker) object(parent *node, data []byte, at int) (end int, err error) {
	for ahead := &parent.first; ; {
		n := ahead.node
		end = at + len(ahead.text)
		if n == nil || end > len(data) || string(data[at:end]) != ahead.text {
			n, end, err = w.key(parent, ahead, data, at)
			if n == nil {
				return end, err
			}
		}
		m := member{node: n, start: skipSpace(data, end)}
		m.end, m.isNumber = endOfNumber(data, m.start)
		switch {
		case m.isNumber:
		case m.start < len(data) && data[m.start] == '{' && !n.whole:
			m.end, err = w.object(n, data, m.start)
		default:
			m.end = endOfValue(data, m.start)
			if m.end == m.start {
				err = unexpected(data, m.start, "a value")
			}
		}
		if err != nil {
			return 0, err
		}
		w.members = append(w.members, m)
		if w.needed != nil && n.column >= 0 && w.needed[n.column] {
			w.left--
		}
		if w.needed != nil && w.left <= 0 {
			return m.end, nil
		}
		at, ahead = m.end, &n.next
	}
}

// key reads from the start of an object, or the end of a value, up to the next value. At the end of
// the object it returns no node.
func (w *walker) key(parent *node, ahead *guess, data []byte, from int) (n *node, end int, err error) {
	at, first := skipSpace(data, from), ahead == &parent.first
	switch {
	case first && (at >= len(data) || data[at] != '{'):
		return nil, 0, unexpected(data, at, `a record such as {"x": 1}`)
	case !first && at < len(data) && data[at] == '}':
		return nil, at + 1, nil
	case !first && (at >= len(data) || data[at] != ','):
		return nil, 0, unexpected(data, at, "a comma or a closing brace")
	}
	at = skipSpace(data, at+1)
	if first && at < len(data) && data[at] == '}' {
		return nil, at + 1, nil
	}
	if at >= len(data) || data[at] != '"' {
		return nil, 0, unexpected(data, at, "a key in double quotes")
	}
	quoted := data[at:endOfString(data, at)]
	end = skipSpace(data, at+len(quoted))
	if end >= len(data) || data[end] != ':' {
		return nil, 0, unexpected(data, end, "a colon")
	}
	key, ok := unquote(quoted)
	n = parent.children[string(key)]
	if !ok || n == nil && !w.learns {
		return nil, 0, &syntaxError{at, fmt.Sprintf("the key %s is not a valid string", fault.Quote(string(quoted)))}
	}
	if n == nil {
		n = w.add(parent, string(key))
	}
	end = skipSpace(data, end+1)
	if w.learns {
		*ahead = guess{string(data[from:end]), n}
	}
	return n, end, nil
}

func (w *walker) add(parent *node, key string) *node {
	n := &node{path: append(slices.Clip(parent.path), key), column: -1, parent: parent}
	n.whole = len(n.path) >= maxDepth
	if parent.children == nil {
		parent.children = map[string]*node{}
	}
	if parent.parent != nil && (len(parent.children) >= maxNestedKeys || len(w.nodes) >= block.MaxColumns/2) {
		parent.whole = true
		return n
	}
	parent.children[key], w.nodes = n, append(w.nodes, n)
	return n
}

// isHidden reports whether a key lies within an object that stays whole.
func (n *node) isHidden() bool { return n.parent != nil && (n.parent.whole || n.parent.isHidden()) }
