package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// latexStart takes the kind of float, definitions, and the alignment of the columns.
const latexStart = `\begin{%s}
%s\centering\footnotesize\setlength{\tabcolsep}{4pt}
\sbox0{\begin{tabular}{%s}
\toprule
`

// latexEnd takes the notes, the caption, the table's name and the kind of float.
// A table that is too wide is scaled down.
const latexEnd = `\bottomrule
\end{tabular}}
\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\usebox0
%s\caption{%s}
\label{tab:%s}
\end{%s}
`

// latexNotes takes their width and their text.
const latexNotes = `\par\smallskip\parbox{%s}{\scriptsize\raggedright
%s\par}
`

// LaTeX writes a float, whose first lines say what it needs. In a document of
// two columns it spans both, unless the table is ForPaper and narrow enough for one.
func (t Table) LaTeX() []byte {
	float, notesWidth := "table*", `\wd0` // box 0 holds the table
	if t.ForPaper && t.fitsOneColumn() {
		float, notesWidth = "table", `\linewidth`
	}
	caption, notes := escapeLaTeX(t.Caption), ""
	if !t.ForPaper {
		caption = escapeLaTeX(strings.Join(append([]string{t.Caption}, t.Notes...), " "))
	} else if len(t.Notes) > 0 {
		text := strings.Join(mapped(t.Notes, escapeLaTeX), "\n")
		text = strings.ReplaceAll(text, "/", `\slash{}`) // a line may end there, since a source can be a long address
		notes = fmt.Sprintf(latexNotes, notesWidth, text)
	}
	body := t.latexHeader() + t.latexRows()
	needs, definitions := latexNeeds(body + caption + notes)
	out := fmt.Appendf([]byte(needs), latexStart, float, definitions, t.latexAlignment())
	return fmt.Appendf(append(out, body...), latexEnd, notes, caption, t.Name, float)
}

// isSplit reports whether a column takes two of LaTeX's: one for the values, and one for their tails.
func (t Table) isSplit(column int) bool { return t.TailWidth(column) > 0 }

// latexColumns returns how many of LaTeX's columns the table's first n take.
func (t Table) latexColumns(n int) int {
	count := n
	for column := range n {
		if t.isSplit(column) {
			count++
		}
	}
	return count
}

func (t Table) latexAlignment() (alignment string) {
	for column := range t.Header {
		switch {
		case column < t.Words:
			alignment += "l"
		case t.isSplit(column):
			alignment += "r@{}l"
		default:
			alignment += "r"
		}
	}
	return alignment
}

func (t Table) latexHeader() (text string) {
	if len(t.Groups) > 0 {
		text = strings.Repeat(" &", t.Words-1)
		rules, column := "", t.Words
		for _, g := range t.Groups {
			before, last := t.latexColumns(column), t.latexColumns(column+g.Columns)
			text += fmt.Sprintf(` & \multicolumn{%d}{c}{%s}`, last-before, escapeLaTeX(g.Title))
			rules += fmt.Sprintf(`\cmidrule(lr){%d-%d}`, before+1, last)
			column += g.Columns
		}
		text += " \\\\\n" + rules + "\n"
	}
	titles := mapped(t.Header, escapeLaTeX)
	for column, title := range titles {
		if t.isSplit(column) {
			titles[column] = `\multicolumn{2}{c}{` + title + `}`
		}
	}
	return text + strings.Join(titles, " & ") + " \\\\\n"
}

func (t Table) latexRows() string {
	var out strings.Builder
	for _, s := range t.Sections {
		out.WriteString("\\midrule\n")
		if s.Title != "" {
			fmt.Fprintf(&out, "\\multicolumn{%d}{l}{\\itshape %s} \\\\\n", t.latexColumns(len(t.Header)), escapeLaTeX(s.Title))
		}
		for i, row := range s.Rows {
			var cells []string
			for j, cell := range row {
				cells = append(cells, t.latexCell(cell, j, s.Standing(i, j) == Best))
			}
			out.WriteString(strings.Join(cells, " & ") + " \\\\\n")
		}
	}
	return out.String()
}

func (t Table) latexCell(cell string, column int, isBold bool) string {
	set := func(text string) string {
		if isBold {
			return `\textbf{` + escapeLaTeX(text) + `}`
		}
		return escapeLaTeX(text)
	}
	star := ""
	if number, isStarred := strings.CutSuffix(cell, Star); isStarred && column >= t.Words {
		cell, star = number, `\rlap{$^*$}` // it takes no room, so that the digits stay aligned
	}
	if !t.isSplit(column) {
		return set(cell) + star
	}
	number := t.Split(cell)
	if number.Tail == "" {
		return set(number.Value) + star + " &"
	}
	return set(number.Value) + " & ~" + set(strings.TrimSpace(number.Tail)) + star
}

// fitsOneColumn estimates whether the table would have to be scaled down by no more than a tenth.
func (t Table) fitsOneColumn() bool {
	// These are in points, for the style of the ACL.
	const column, letter, gap = 219, 4.0, 8
	widths := t.widths(t.Header, Section.plain)
	span := func(columns []int) (points float64) {
		for _, places := range columns {
			points += float64(places)*letter + gap
		}
		return points
	}
	width, rest := span(widths), widths[t.Words:]
	for _, g := range t.Groups { // a long title widens its columns
		width += max(0, span([]int{letters.StringWidth(g.Title)})-span(rest[:g.Columns]))
		rest = rest[g.Columns:]
	}
	return 0.9*width <= column
}

// latexNeeds returns the comments that start a file with some text, and definitions for its float.
func latexNeeds(text string) (comments, definitions string) {
	comments = "% Needs \\usepackage{booktabs}. With \\usepackage{graphicx}, a table that is too wide is scaled to fit.\n"
	var others []rune
	for _, r := range text {
		if !inDefaultFonts(r) && !slices.Contains(others, r) {
			others = append(others, r)
		}
	}
	if others == nil {
		return comments, ""
	}
	comments += "% Needs xelatex or lualatex, and a font that has " + string(others[:min(len(others), 20)]) + ".\n" +
		"% For Chinese, \\usepackage{ctex} chooses one. pdflatex shows the numbers of these letters in their place.\n"
	for _, r := range others {
		definitions += fmt.Sprintf("\\expandafter\\def\\csname u8:\\detokenize{%c}\\endcsname{\\texttt{U+%04X}}%%\n", r, r)
	}
	return comments, definitions
}

var latexOf = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'`': `\textasciigrave{}`, '"': `\texttt{"}`,
	// After a line break these would be read as its options.
	'[': `{[}`, ']': `{]}`, '*': `{*}`,
	'θ': `$\theta$`, 'λ': `$\lambda$`, 'μ': `$\mu$`, '±': `$\pm$`, '≈': `$\approx$`, '†': `\dag{}`, '‡': `\ddag{}`,
	'–': `--`, '—': `---`, '…': `\dots{}`, '’': `'`, '‘': "`", '“': "``", '”': `''`,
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
		default:
			out.WriteRune(r)
		}
		previous = r
	}
	return out.String()
}

// inDefaultFonts accepts ASCII, and the Latin letters that pdflatex can put together without another package.
func inDefaultFonts(r rune) bool {
	const lacking = "ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų"
	isLatin := r >= 'À' && r <= 'ž' || r >= 'Ș' && r <= 'ț'
	return r < unicode.MaxASCII || isLatin && !strings.ContainsRune(lacking, r)
}
