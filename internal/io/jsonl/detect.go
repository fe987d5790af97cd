package jsonl

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"
)

// maxBannerLines is the most lines of other text that may come before the JSON.
const maxBannerLines = 50

// opening is how an object, a list of objects or a list of lists begins, and no header of delimited text does.
var opening = regexp.MustCompile(`^\s*((\[\s*)?\{\s*("[^"]*"\s*:|\})|\[\s*\[\s*("|(-?[\d.]+|null|true|false)\s*,))`)

// Is reports whether a text that begins with head is JSON.
func Is(head []byte) bool {
	return opening.Match(head) || isOnlyJSON(head) || len(banner(head)) > 0
}

// isOnlyJSON reports whether head is lists and objects to its end, which may fall within one.
func isOnlyJSON(head []byte) bool {
	head = bytes.TrimRight(head, "NaInfity") // half of NaN or Infinity
	decoder := json.NewDecoder(bytes.NewReader(withoutNonFinite(head)))
	for values := 0; ; values++ {
		var value json.RawMessage
		switch err := decoder.Decode(&value); {
		case errors.Is(err, io.EOF):
			return values > 0
		case errors.Is(err, io.ErrUnexpectedEOF):
			rest, _ := io.ReadAll(decoder.Buffered())
			return isNested(bytes.TrimSpace(rest))
		case err != nil || !isNested(value):
			return false
		}
	}
}

// banner returns the lines that a program printed before its JSON, if there are any.
func banner(head []byte) []byte {
	if opening.Match(head) || isOnlyJSON(head) {
		return nil
	}
	rest := head
	for range maxBannerLines {
		_, rest, _ = bytes.Cut(rest, newline)
		if !opening.Match(rest) {
			continue
		}
		lines := head[:len(head)-len(rest)]
		// After a tab or within quotes, the JSON is a cell of delimited text.
		if !isOnlyJSON(rest) || bytes.ContainsRune(lines, '\t') || bytes.Count(lines, []byte(`"`))%2 == 1 {
			return nil
		}
		return lines
	}
	return nil
}
