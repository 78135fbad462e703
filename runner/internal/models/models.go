// Package models is the one table of models. Each declares its traits and its code here, and
// nothing else knows its name. A new model is a file like logistic.go, and a line in All.
package models

import (
	"math"
	"slices"

	"repro/internal/job"
	"repro/internal/settings/param"
)

// All lists the built-in models. A model's place sets its style in figures, so new ones go last.
var All = []Model{
	drmcBias,
	drmcOnes,
	mintzPlusPlus,
	logisticRegression,
	multiR,
	mimlRE,
	mimlAtLeastOne,
	schemaN,
	schemaF,
	schemaNF,
	schemaNFE,
	drmcConverged,
	linearSVM,
}

// Model is a method with its traits. Type experiments.Model explains those that it has too.
type Model struct {
	Name, Label, Doc string
	Params           []param.Field
	Method           job.Method

	Ranked, WinnersOnly, Logits, NeedsEntities bool
	Probabilities, Random                      bool
	Inductive                                  string
	// NotExportable is set for just those models whose Method cannot fit.
	NotExportable   string
	StarterMentions int
	StarterTheta    int

	Cost Cost
}

// anyMentions is the StarterMentions of a model that is quick on any data.
const anyMentions = math.MaxInt

// Named returns the built-in model of a name.
func Named(name string) (Model, bool) {
	i := slices.IndexFunc(All, func(m Model) bool { return m.Name == name })
	if i < 0 {
		return Model{}, false
	}
	return All[i], true
}
