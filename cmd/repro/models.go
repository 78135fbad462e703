package main

import (
	"strings"

	"github.com/spf13/cobra"

	"repro/internal/text/table"
	"repro/runner"
)

type listedModel struct {
	Name   string        `json:"name"`
	Doc    string        `json:"doc"`
	Params []listedParam `json:"params"`
}

type listedParam struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Allowed string `json:"allowed"`
	Doc     string `json:"doc"`
}

func (a *app) modelsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "models", Short: "List the models, and every parameter with its default", Example: "  repro models", Args: cobra.NoArgs}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		var list []listedModel
		t := table.Table{Header: []string{"  Parameter", "Default", "Meaning"}, Words: 3}
		for _, m := range runner.Models() {
			model := listedModel{Name: m.Name, Doc: m.Doc}
			t.Begin(m.Name + ": " + m.Doc)
			for _, p := range m.Params {
				allowed := p.Range.String()
				if len(p.Choices) > 0 {
					allowed = strings.Join(p.Choices, " or ")
				}
				model.Params = append(model.Params, listedParam{p.Name, p.Default, allowed, p.Doc})
				t.Add("  "+p.Name, p.Default, p.Doc)
			}
			list = append(list, model)
		}
		if *asJSON {
			return printJSON(a.stdout, list)
		}
		return a.printf("%s", t.Text())
	}
	return cmd
}
