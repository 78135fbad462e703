package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"repro/internal/realdata"
)

func TestTablesCompileAndAwkwardNamesStayText(t *testing.T) {
	u := newUser(t)
	u.writeBags("")
	u.repro(0, "run own.toml --out out")
	u.contains(u.read("out/tables/relations.csv"), ",'=1+1,", ",a_b&c%,")
	u.contains(u.read("out/predictions/mintz_theta1.tsv"), "\t=1+1\t")
	if strings.Contains(u.read("out/report.html")+u.read("out/figures/figure4.svg")+u.read("out/tables/table1.md"), "<img") {
		t.Error("a name became markup")
	}
	u.typeset("pdflatex", "", "table1", "table2", "table3", "comparison")
	u.typeset("pdflatex", `\AtBeginDocument{\noindent\includegraphics[width=5cm]{out/figures/figure4.pdf}}`)
}

// typeset puts some tables into a document of two columns. It returns the text of the PDF, which has no overfull box.
func (u user) typeset(engine, preamble string, tables ...string) string {
	u.Helper()
	if _, err := exec.LookPath(engine); err != nil {
		realdata.Missing(u, engine+" is not installed")
	}
	document := `\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}` + preamble + `\begin{document}`
	for _, name := range tables {
		document += `\input{out/tables/` + name + "}"
	}
	u.write("doc.tex", document+`\end{document}`)
	latex := exec.CommandContext(u.Context(), engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "doc.tex")
	latex.Dir = u.dir
	out, err := latex.CombinedOutput()
	if log := u.read("doc.log"); err != nil || strings.Contains(log, `Overfull \hbox`) || strings.Contains(log, "Missing character") {
		u.Fatalf("%v\n%s", err, out)
	}
	text, err := exec.CommandContext(u.Context(), "pdftotext", "-layout", filepath.Join(u.dir, "doc.pdf"), "-").Output()
	u.check(err)
	return string(text)
}

func TestLaTeXKeepsAnyLanguage(t *testing.T) {
	realdata.Slow(t)
	u := newUser(t)
	var latin []rune
	for r := 'À'; r <= 'ț'; r++ {
		if r <= 'ž' || r >= 'Ș' {
			latin = append(latin, r, ' ')
		}
	}
	u.writeMislabelled("[[tables]]\nmetrics = 'ap'\ncaption = '" + string(latin) + "'")
	u.repro(0, "run own.toml --out out --set title=Erdős")
	if text := u.read("out/tables/comparison.tex"); !strings.Contains(text, "Erdős") || strings.Contains(text, "xelatex") {
		t.Errorf("pdflatex has that name:\n%s", text)
	}
	u.contains(u.typeset("pdflatex", "", "comparison", "paper"), "U+0105")

	u.repro(0, "run own.toml --out out --set title=中文语料")
	u.contains(u.read("out/tables/comparison.tex"), `\itshape 中文语料`, "% Needs xelatex")
	u.contains(u.typeset("xelatex", `\usepackage{fontspec}\setmainfont{Noto Sans CJK SC}`, "comparison"), "中文语料")
}

// paperSpec has a row of each kind: with ±, without it, and quoted from a source that no line can hold.
const paperSpec = `notes = ["The published test set is another one."]
dataset = { format = "synthetic", synthetic = { train_bags = 80, test_bags = 200, features = 60, relations = 3 } }
grid = { model = ["multir", "logistic"], seed = [1, 2] }
report.resamples = 100
[[paper.metrics]]
label = "PCNN"
source = "https://example.org/papers/2015/relation/extraction/piecewise/convolutional/networks/final/version.pdf"
ap = 0.9876
[[tables]]
caption = "Ours."
metrics = ["ap"]
baseline = "multir"
[[tables]]
name = "wide"
metrics = ["ap", "auc", "map", "weighted_map", "max_f1", "mean_f1"]
`

func TestThePapersTableHasItsNotesBelowAndItsMeansAligned(t *testing.T) {
	u := newUser(t)
	u.write("s.toml", paperSpec)
	u.repro(0, "run s.toml --out out")
	explanations := []string{"in percent", "is bold", "significant difference", "standard deviation over", "‡"}
	warnings := []string{"is synthetic", "PCNN is quoted from", "test set is another one", "† This method"}
	u.contains(u.read("out/tables/paper.md"), append(explanations, warnings...)...)
	u.contains(u.read("out/tables/paper.tex"), "\\caption{Ours.}\n", `\begin{table}`)
	u.contains(u.read("out/tables/paper-wide.tex"), `\begin{table*}`)
	u.contains(u.read("out/report.html"), `98.8<span class="tail"`)

	u.repro(0, "run s.toml --out bare --set tables.0.notes=false")
	u.contains(u.read("bare/tables/paper.md"), warnings...)
	u.lacks(u.read("bare/tables/paper.md"), explanations...)

	u.typeset("pdflatex", "", "paper-wide")
	text := u.typeset("pdflatex", "", "paper")
	if !regexp.MustCompile(`(?s)98\.8.*in percent.*Table 1: Ours\.\n`).MatchString(text) {
		t.Errorf("the notes are not between the table and its caption:\n%s", text)
	}
	boxes, err := exec.CommandContext(u.Context(), "pdftotext", "-bbox", u.path("doc.pdf"), "-").Output()
	u.check(err)
	// The first word of each row's value is its mean, and the point up to which it reaches is its xMax.
	var ends []string
	for _, row := range u.rowsOf("out/tables/paper.csv")[1:] {
		mean := strings.TrimSuffix(strings.Fields(row[1])[0], "*")
		if box := regexp.MustCompile(`xMax="(\d+\.\d)[^>]*>` + regexp.QuoteMeta(mean) + `<`).FindSubmatch(boxes); box != nil {
			ends = append(ends, string(box[1]))
		}
	}
	if len(ends) != 3 || ends[0] != ends[1] || ends[0] != ends[2] {
		t.Errorf("the values end at %v:\n%s", ends, text)
	}
}

func TestATableWithoutNotesKeepsThoseThatWarn(t *testing.T) {
	u := newUser(t)
	const spec = `dataset = { format = "synthetic", synthetic = { train_bags = 80, test_bags = 40, features = 60, relations = 3 } }
grid.model = ["multir", "logistic"]
report.resamples = 100
[[tables]]
metrics = ["ap"]
notes = false
`
	u.write("a.toml", spec+`baseline = "multir"`)
	u.write("b.toml", strings.Replace(spec, "notes = false", `baseline = "logistic"`, 1))
	u.repro(0, "run a.toml")
	u.repro(0, "run b.toml")
	u.repro(0, "report a.toml b.toml --out both")
	joined := u.read("both/tables/paper.md")
	u.contains(joined, "difference from MultiR", "difference from Logistic", "Not all differences in AP could be tested")
	u.lacks(joined, "is bold", "in percent")
}
