package main

import (
	"os/exec"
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
	if _, err := exec.LookPath("pdflatex"); err != nil {
		realdata.Missing(t, "pdflatex is not installed")
	}
	u.write("doc.tex", `\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}
\input{out/tables/table1}\input{out/tables/table2}\input{out/tables/table3}\input{out/tables/comparison}
\includegraphics{out/figures/figure4.pdf}\end{document}`)
	latex := exec.CommandContext(t.Context(), "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "doc.tex")
	latex.Dir = u.dir
	if out, err := latex.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
