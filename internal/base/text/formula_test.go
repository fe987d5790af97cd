package text

import "testing"

func TestGuard(t *testing.T) {
	for _, text := range []string{"=1", "+A1", "-1+2", "@x", "\tx", "\rx", "  =1", "＝1", "-Inf"} {
		if got := Guard(text); got != "'"+text || Unguard(got) != text {
			t.Errorf("%q became %q, and then %q", text, got, Unguard(got))
		}
	}
	for _, text := range []string{"", "a=b", "-5", "+1.5e-3", "é", "'", "'t Hart", "'-5", "''=1"} {
		if Guard(text) != text || Unguard(text) != text {
			t.Errorf("%q became %q and %q", text, Guard(text), Unguard(text))
		}
	}
}
