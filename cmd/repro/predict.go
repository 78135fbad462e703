package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"repro/experiments"
	"repro/internal/job/predictions"
	"repro/model"
)

type predictOptions struct {
	top             int
	minScore        float64
	explain, asJSON bool
}

func (a *app) predictCommand() *cobra.Command {
	var o predictOptions
	cmd := &cobra.Command{
		Use:   "predict MODEL FILE",
		Short: "Score the entity pairs of a file with an exported model",
		Long: "Score the entity pairs of a file, or of standard input for -, with an exported model. The file needs no labels. " +
			"Its format is detected; --set takes the keys under dataset that say how to read it.",
		Example: "  repro predict logistic_theta5.model new.csv --top 1 --explain\n  zcat new.jsonl.gz | repro predict logistic_theta5.model - --min-score 0.5 --json",
		Args:    cobra.ExactArgs(2),
		RunE:    func(cmd *cobra.Command, args []string) error { return a.predict(cmd.Context(), args[0], args[1], o) },
	}
	flags := cmd.Flags()
	flags.IntVar(&o.top, "top", 0, "the most `relations` for one bag (default all)")
	flags.Float64Var(&o.minScore, "min-score", math.Inf(-1), "the lowest `score` to print")
	flags.BoolVar(&o.explain, "explain", false, "add the five features that weigh most in each prediction")
	flags.BoolVar(&o.asJSON, "json", false, "print JSON lines")
	return cmd
}

func (a *app) predict(ctx context.Context, modelPath, name string, o predictOptions) error {
	if o.top < 0 || math.IsNaN(o.minScore) {
		return errors.New("--top cannot be negative, and --min-score must be a number")
	}
	m, err := model.Open(modelPath)
	if err != nil {
		return err
	}
	source, err := experiments.Reading(m.Source(), a.overrides...)
	if err != nil {
		return err
	}
	in := os.Stdin
	if name == "-" {
		name = "standard input"
	} else if in, err = os.Open(name); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { in.Close() })() // ends a read that waits
	defer in.Close()
	if m.Top = o.top; o.explain {
		m.Explain = 5
	}
	out := bufio.NewWriterSize(a.stdout, 64<<10)
	write, bags := o.writer(out), 0
	warnings, err := m.Scan(name, in, source, func(bag string, list []model.Prediction) error {
		if bags++; bags == 1 { // not before the input has proved readable
			fmt.Fprint(out, o.header())
		}
		return errors.Join(ctx.Err(), write(bag, slices.DeleteFunc(list, func(p model.Prediction) bool { return p.Score < o.minScore })))
	})
	if err == nil && bags == 0 {
		fmt.Fprint(out, o.header())
	}
	for _, warning := range warnings {
		a.warn(warning)
	}
	return errors.Join(err, out.Flush())
}

func (o predictOptions) header() string {
	switch {
	case o.asJSON:
		return ""
	case o.explain:
		return "bag\trelation\tscore\tfeatures\n"
	}
	return "bag\trelation\tscore\n"
}

func (o predictOptions) writer(out io.Writer) func(bag string, list []model.Prediction) error {
	if o.asJSON {
		type line struct {
			Bag string `json:"bag"`
			model.Prediction
		}
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		return func(bag string, list []model.Prediction) (err error) {
			for _, p := range list {
				err = errors.Join(err, encoder.Encode(line{bag, p}))
			}
			return err
		}
	}
	var rows []byte
	quoted := make(map[string]string)
	return func(bag string, list []model.Prediction) error {
		bag, rows = predictions.Quote(bag), rows[:0]
		for _, p := range list {
			relation, ok := quoted[p.Relation]
			if !ok {
				relation, quoted[p.Relation] = predictions.Quote(p.Relation), predictions.Quote(p.Relation)
			}
			rows = strconv.AppendFloat(append(append(append(append(rows, bag...), '\t'), relation...), '\t'), p.Score, 'g', -1, 64)
			if o.explain {
				var features []string
				for _, f := range p.Features {
					features = append(features, fmt.Sprintf("%s (%+.3g)", f.Name, f.Weight))
				}
				rows = append(append(rows, '\t'), predictions.Quote(strings.Join(features, "; "))...)
			}
			rows = append(rows, '\n')
		}
		_, err := out.Write(rows)
		return err
	}
}
