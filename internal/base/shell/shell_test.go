package shell

import (
	"os/exec"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestAShellReadsTheWordsBack(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	words := []string{"plain", "", "a b", "it's", `"$HOME" \`, "$(true)`true`", "*", "~", "#x", "a\nb", "{a,b}", "=x",
		"Größe", "-\x1b[2J%s\\n'!", "a\u202eb\n\n", "\n", "\xff\r1"}
	if shown := Join(words...); strings.ContainsAny(shown, "\x1b\r\u202e") || !utf8.ValidString(shown) {
		t.Errorf("%q is not safe to show", shown)
	}
	out, err := exec.Command("sh", "-c", `printf '%s\0' `+Join(words...)).Output()
	if want := strings.Join(words, "\x00") + "\x00"; err != nil || string(out) != want {
		t.Errorf("got %q, %v; want %q", out, err, want)
	}
}
