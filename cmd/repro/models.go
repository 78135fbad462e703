package main

import (
	"strings"

	"github.com/spf13/cobra"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/runner"
)

type listedModel struct {
	Name        string `json:"name"`
	Doc         string `json:"doc"`
	Ranked      bool   `json:"ranked"`
	WinnersOnly bool   `json:"winners_only"`
	// NotExportable says why the model cannot be exported, if it cannot.
	NotExportable string        `json:"not_exportable,omitempty"`
	Params        []listedParam `json:"params"`
}

type listedParam struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Allowed string `json:"allowed"`
	Doc     string `json:"doc"`
}

func (a *app) modelsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "models",
		Short:   "List the models, and every parameter with its default",
		Example: examples("repro models"),
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		var list []listedModel
		for _, m := range runner.Models() {
			list = append(list, listModel(m))
		}
		if *asJSON {
			return printJSON(a.stdout, list)
		}
		return a.printf("%s", modelsTable(list).Text())
	}
	return cmd
}

func listModel(m experiments.Model) listedModel {
	listed := listedModel{
		Name: m.Name, Doc: m.Doc, Ranked: m.Ranked, WinnersOnly: m.WinnersOnly, NotExportable: m.NotExportable,
	}
	for _, p := range m.Params {
		allowed := p.Range.String()
		if len(p.Choices) > 0 {
			allowed = strings.Join(p.Choices, " or ")
		}
		param := listedParam{Name: p.Name, Default: p.Default, Allowed: allowed, Doc: p.Doc}
		listed.Params = append(listed.Params, param)
	}
	return listed
}

func modelsTable(models []listedModel) table.Table {
	t := table.Table{Header: []string{"  Parameter", "Default", "Meaning"}, Words: 3}
	for _, m := range models {
		title := m.Name + ": " + m.Doc
		if m.Ranked {
			title += "; takes a rank"
		}
		if m.WinnersOnly {
			title += "; outputs only its winners"
		}
		if m.NotExportable != "" {
			title += "; cannot be exported"
		}
		t.Begin(title)
		for _, p := range m.Params {
			t.Add("  "+p.Name, p.Default, p.Doc)
		}
	}
	return t
}
