package table

import (
	"fmt"
	"strings"
)

// LaTeX writes a float for pdflatex that needs the package booktabs. It is
// as wide as the page, which in two columns means both.
func (t Table) LaTeX() []byte {
	out := fmt.Appendf(nil, "%% Needs \\usepackage{booktabs}.\n\\begin{table*}\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n\\begin{tabular}{%s%s}\n\\toprule\n",
		strings.Repeat("l", t.Words), strings.Repeat("r", len(t.Header)-t.Words))
	row := func(cells []string) {
		out = fmt.Appendf(out, "%s \\\\\n", strings.Join(mapped(cells, escapeLaTeX), " & "))
	}
	row(t.Header)
	for _, s := range t.Sections {
		if out = append(out, "\\midrule\n"...); s.Title != "" {
			out = fmt.Appendf(out, "\\multicolumn{%d}{l}{\\itshape %s} \\\\\n", len(t.Header), escapeLaTeX(s.Title))
		}
		for _, cells := range s.Rows {
			row(cells)
		}
	}
	caption := escapeLaTeX(strings.Join(append([]string{t.Caption}, t.Notes...), " "))
	return fmt.Appendf(out, "\\bottomrule\n\\end{tabular}\n\\caption{%s}\n\\label{tab:%s}\n\\end{table*}\n", caption, t.Name)
}

var latexOf = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'`': `\textasciigrave{}`, '"': `\texttt{"}`,
	// After a line break these would be read as its options.
	'[': `{[}`, ']': `{]}`, '*': `{*}`,
	'θ': `$\theta$`, 'λ': `$\lambda$`, 'μ': `$\mu$`, '±': `$\pm$`, '†': `\dag{}`, '–': `--`, '—': `---`, '’': `'`, '‘': "`", '“': "``", '”': `''`,
}

func escapeLaTeX(text string) string {
	var out strings.Builder
	previous := rune(0)
	for _, r := range OneLine(text) {
		switch {
		case latexOf[r] != "":
			out.WriteString(latexOf[r])
		case r == '-' && previous == '-':
			out.WriteString("{}-")
		case r < 0x7F, r >= 'À' && r <= 'ÿ' && !strings.ContainsRune("ÐÞðþ", r):
			out.WriteRune(r)
		default: // pdflatex stops at a character that its fonts lack
			fmt.Fprintf(&out, `\texttt{U+%04X}`, r)
		}
		previous = r
	}
	return out.String()
}
