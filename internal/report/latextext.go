package report

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// latexEscapes also covers the characters that the default fonts would print as others, and the
// ones that a row's first cell could pass to the \\ before it.
var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
	`[`, `{[}`, `]`, `{]}`, `*`, `{*}`, "`", "\\textasciigrave{}", `--`, `-{}-`, `"`, `\texttt{"}`)

// latexSymbols are set as mathematics, which every engine has.
var latexSymbols = map[rune]string{
	'≥': `\geq`, '⩾': `\geq`, '≧': `\geq`, '≤': `\leq`, '⩽': `\leq`, '≦': `\leq`, '≠': `\neq`, '≈': `\approx`,
	'∼': `\sim`, '≡': `\equiv`, '≪': `\ll`, '≫': `\gg`, '−': `-`, '∓': `\mp`, '∞': `\infty`, '√': `\surd`,
	'∈': `\in`, '∩': `\cap`, '∪': `\cup`, '∅': `\emptyset`, '∆': `\Delta`, '∑': `\Sigma`, '⋅': `\cdot`,
	'→': `\rightarrow`, '←': `\leftarrow`, '↔': `\leftrightarrow`, '↑': `\uparrow`, '↓': `\downarrow`, '⇒': `\Rightarrow`,
	'′': `'`, '″': `''`, '★': `\star`, '⁰': `^0`, '⁴': `^4`, '⁵': `^5`, '⁶': `^6`, '⁷': `^7`, '⁸': `^8`, '⁹': `^9`,
	'⁺': `^+`, '⁻': `^-`, '₀': `_0`, '₁': `_1`, '₂': `_2`, '₃': `_3`, '₄': `_4`, '₅': `_5`, '₆': `_6`, '₇': `_7`,
	'₈': `_8`, '₉': `_9`,
}

// latexGreek is for a letter that stands alone, as in μg.
var latexGreek = map[rune]string{
	'α': `\alpha`, 'β': `\beta`, 'γ': `\gamma`, 'δ': `\delta`, 'ε': `\varepsilon`, 'ζ': `\zeta`, 'η': `\eta`,
	'θ': `\theta`, 'ι': `\iota`, 'κ': `\kappa`, 'λ': `\lambda`, 'μ': `\mu`, 'ν': `\nu`, 'ξ': `\xi`, 'π': `\pi`,
	'ρ': `\rho`, 'σ': `\sigma`, 'τ': `\tau`, 'υ': `\upsilon`, 'φ': `\varphi`, 'χ': `\chi`, 'ψ': `\psi`, 'ω': `\omega`,
	'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`, 'Φ': `\Phi`,
	'Ψ': `\Psi`, 'Ω': `\Omega`,
}

// latexT1 holds the characters that LaTeX knows, but not in its default font encoding.
var latexT1 = map[rune]string{
	'ą': `\k{a}`, 'Ą': `\k{A}`, 'ę': `\k{e}`, 'Ę': `\k{E}`, 'į': `\k{i}`, 'Į': `\k{I}`, 'ų': `\k{u}`, 'Ų': `\k{U}`,
	'ǫ': `\k{o}`, 'Ǫ': `\k{O}`, '˛': `\k{}`, 'ð': `\dh`, 'Ð': `\DH`, 'þ': `\th`, 'Þ': `\TH`, 'đ': `\dj`, 'Đ': `\DJ`,
	'ŋ': `\ng`, 'Ŋ': `\NG`, '«': `\guillemotleft`, '»': `\guillemotright`, '‹': `\guilsinglleft`, '›': `\guilsinglright`,
	'„': `\quotedblbase`, '‚': `\quotesinglbase`,
}

// latexCharMacro prints a character if the engine or the document knows it, and else its code point.
const (
	latexCharMacro      = `\drssChar`
	latexCharDefinition = `% pdfLaTeX prints a character that it lacks as its code point. XeLaTeX and LuaLaTeX take it from the font.
\providecommand{` + latexCharMacro + `}[2]{\ifdefined\Umathchar#1\else\ifcsname u8:\detokenize{#1}\endcsname#1\else{[U+#2]}\fi\fi}
`
)

// latexText spells text so that pdfLaTeX compiles it with no further package.
func latexText(text string) string {
	runes := []rune(latexEscapes.Replace(norm.NFC.String(Harmless(text))))
	isGreek := func(at int) bool { return at >= 0 && at < len(runes) && unicode.Is(unicode.Greek, runes[at]) }
	var out strings.Builder
	for at, r := range runes {
		switch {
		case latexSymbols[r] != "":
			fmt.Fprintf(&out, `\ensuremath{{%s}}`, latexSymbols[r])
		case latexGreek[r] != "" && !isGreek(at-1) && !isGreek(at+1):
			fmt.Fprintf(&out, `\ensuremath{%s}`, latexGreek[r])
		case latexT1[r] != "":
			fmt.Fprintf(&out, `{\fontencoding{T1}\selectfont%s}`, latexT1[r])
		case latexKnows(r):
			out.WriteRune(r)
		case unicode.IsSpace(r):
			out.WriteByte(' ')
		default:
			fmt.Fprintf(&out, `\protect%s{%c}{%04X}`, latexCharMacro, r, r)
		}
	}
	return out.String()
}

// latexKnows is true of most Latin letters and of the usual punctuation.
func latexKnows(r rune) bool {
	return r <= 'ž' && !strings.ContainsRune("ĦħĸĿŀŉŦŧ", r) || strings.ContainsRune("–—‘’“”…€†‡•‰™", r)
}
