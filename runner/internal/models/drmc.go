package models

import (
	"slices"

	"repro/internal/job"
	"repro/internal/settings/param"
	"repro/runner/internal/models/converged"
	"repro/runner/internal/models/drmc"
	"repro/solver"
)

var drmcBias = Model{
	Name: "drmc-b", Label: "DRMC-b", Doc: "matrix completion with a bias for each relation",
	Params:          param.Fields(drmc.Defaults()),
	Method:          job.NewMethod(drmc.Bias, drmc.FitBias),
	Ranked:          true,
	Logits:          true,
	Inductive:       "inductive",
	StarterMentions: anyMentions,
	Cost:            drmcCost(solver.Bias),
}

var drmcOnes = Model{
	Name: "drmc-1", Label: "DRMC-1", Doc: "matrix completion with a column of ones",
	Params:          param.Fields(drmc.Defaults()),
	Method:          job.NewMethod(drmc.Ones, drmc.FitOnes),
	Ranked:          true,
	Logits:          true,
	Inductive:       "inductive",
	StarterMentions: anyMentions,
	Cost:            drmcCost(solver.Ones),
}

func drmcCost(variant solver.Variant) Cost {
	return Cost{seconds: 3, bytes: func(s size) float64 {
		if slices.Contains(s.job.Params, job.Setting{Name: "engine", Value: "dense"}) {
			const copies, mostCells = 8, 1e7 // the engine refuses a larger matrix itself
			return number * copies * min(s.bags*(s.features+s.relations), mostCells)
		}
		// The estimated steps keep 33 terms for each output, beside the outputs of about three steps.
		outputs := (33*number + 3*output) * s.testBags * s.relations
		vectors := float64(drmc.ExactRank(variant, s.job))
		if s.job.Kind.IsTrial() && s.job.Rank == 0 { // its screen starts from a wider basis
			vectors *= 1.3
		}
		return s.singularVectors(vectors) + outputs + s.lists()
	}}
}

var drmcConverged = Model{
	Name: "drmc-converged", Label: "Converged DRMC",
	Doc:    "matrix completion that observes the zeros, solved to its optimum",
	Params: param.Fields(converged.Defaults()),
	Method: job.NewMethod(converged.Model, converged.Fit),
	Logits: true,
	Cost: Cost{seconds: 5, bytes: func(s size) float64 {
		const labelBlocks = 25 // matrices with a number for each bag and relation
		labels := labelBlocks * number * s.bags * s.relations
		return s.singularVectors(s.param("mu_rank")+s.relations) + labels + matrices{ofFeatures: 3}.bytes(s)
	}},
}
