package table

import (
	"fmt"
	"strings"
	"unicode"
)

// latexStart takes the alignment of the columns.
const latexStart = `%% Needs \usepackage{booktabs}.
\begin{table*}
\centering\footnotesize\setlength{\tabcolsep}{4pt}
\begin{tabular}{%s}
\toprule
`

// latexEnd takes the caption and the table's name.
const latexEnd = `\bottomrule
\end{tabular}
\caption{%s}
\label{tab:%s}
\end{table*}
`

// LaTeX writes a float for pdflatex that needs the package booktabs. It is
// as wide as the page, which in two columns means both.
func (t Table) LaTeX() []byte {
	alignment := strings.Repeat("l", t.Words) + strings.Repeat("r", len(t.Header)-t.Words)
	out := fmt.Appendf(nil, latexStart, alignment)
	row := func(cells []string) {
		out = fmt.Appendf(out, "%s \\\\\n", strings.Join(mapped(cells, escapeLaTeX), " & "))
	}
	row(t.Header)
	for _, s := range t.Sections {
		out = append(out, "\\midrule\n"...)
		if s.Title != "" {
			out = fmt.Appendf(out, "\\multicolumn{%d}{l}{\\itshape %s} \\\\\n", len(t.Header), escapeLaTeX(s.Title))
		}
		for _, cells := range s.Rows {
			row(cells)
		}
	}
	caption := escapeLaTeX(strings.Join(append([]string{t.Caption}, t.Notes...), " "))
	return fmt.Appendf(out, latexEnd, caption, t.Name)
}

var latexOf = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'`': `\textasciigrave{}`, '"': `\texttt{"}`,
	// After a line break these would be read as its options.
	'[': `{[}`, ']': `{]}`, '*': `{*}`,
	'θ': `$\theta$`, 'λ': `$\lambda$`, 'μ': `$\mu$`, '±': `$\pm$`, '†': `\dag{}`, '‡': `\ddag{}`,
	'–': `--`, '—': `---`, '’': `'`, '‘': "`", '“': "``", '”': `''`,
}

func escapeLaTeX(text string) string {
	var out strings.Builder
	previous := rune(0)
	for _, r := range OneLine(text) {
		switch {
		case latexOf[r] != "":
			out.WriteString(latexOf[r])
		case r == '-' && previous == '-': // two hyphens would become a dash
			out.WriteString("{}-")
		case inDefaultFonts(r):
			out.WriteRune(r)
		default: // pdflatex stops at a character that its fonts lack
			fmt.Fprintf(&out, `\texttt{U+%04X}`, r)
		}
		previous = r
	}
	return out.String()
}

// inDefaultFonts accepts ASCII, and the letters of Latin-1 but for eth and thorn.
func inDefaultFonts(r rune) bool {
	return r < unicode.MaxASCII || r >= 'À' && r <= 'ÿ' && !strings.ContainsRune("ÐÞðþ", r)
}
