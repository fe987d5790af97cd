package output

import (
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/term"

	"drss/internal/base/text"
)

// IsTerminal reports whether a stream is one.
func IsTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Tame returns w, unless that is a terminal. Then it returns a writer that spells out control
// characters other than tabs and line ends, in a way that keeps JSON valid. Each write must hold
// whole characters.
func Tame(w io.Writer) io.Writer {
	if IsTerminal(w) {
		return tamed{w}
	}
	return w
}

type tamed struct{ terminal io.Writer }

func (t tamed) Write(data []byte) (int, error) {
	shown := make([]byte, 0, len(data))
	for _, r := range string(data) {
		if text.IsControl(r) && r != '\n' && r != '\t' {
			shown = fmt.Appendf(shown, `\u%04x`, r)
		} else {
			shown = utf8.AppendRune(shown, r)
		}
	}
	if _, err := t.terminal.Write(shown); err != nil {
		return 0, err
	}
	return len(data), nil
}
