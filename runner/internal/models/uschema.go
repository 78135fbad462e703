package models

import (
	"repro/baselines/uschema"
	"repro/internal/job"
	"repro/internal/settings/param"
)

var schemaN = Model{
	Name: "n", Label: "N", Doc: "universal schema: neighbourhood weights",
	Params: param.Fields(uschema.Defaults()),
	Method: job.Predicting(uschema.Params.PredictN),
	Random: true,
	NotExportable: "it is trained with the test pairs in its matrix, and its scores order pairs within " +
		"one relation only, so they do not choose a relation for a new pair",
	Cost: Cost{seconds: 4, bytes: factorAndNeighbourBytes},
}

var schemaF = Model{
	Name: "f", Label: "F", Doc: "universal schema: latent features",
	Params:        param.Fields(uschema.Defaults()),
	Method:        job.Predicting(uschema.Params.PredictF),
	Random:        true,
	NotExportable: hasPairVectors,
	Cost:          Cost{seconds: 6, bytes: factorBytes},
}

var schemaNF = Model{
	Name: "nf", Label: "NF", Doc: "universal schema: N and F",
	Params:        param.Fields(uschema.Defaults()),
	Method:        job.Predicting(uschema.Params.PredictNF),
	Random:        true,
	NotExportable: hasPairVectors,
	Cost:          Cost{seconds: 10, bytes: factorAndNeighbourBytes},
}

var schemaNFE = Model{
	Name: "nfe", Label: "NFE", Doc: "universal schema: N, F and entity vectors",
	Params:        param.Fields(uschema.Defaults()),
	Method:        job.Predicting(uschema.Params.PredictNFE),
	NeedsEntities: true,
	Random:        true,
	NotExportable: hasPairVectors,
	Cost:          Cost{seconds: 16, bytes: factorAndNeighbourBytes},
}

const hasPairVectors = "it cannot score unseen pairs: it learns a vector for each pair of its matrix, " +
	"and a new pair has none"

// factorBytes allows for three vectors of 100 numbers for each pair and each column, and for the observed cells.
func factorBytes(s size) float64 {
	const vectors, length, perMention = 3, 100, 400
	factors := number * vectors * length * (s.bags + s.features)
	return matrices{ofFeatures: 1}.bytes(s) + factors + perMention*s.mentions
}

// factorAndNeighbourBytes adds N's weight for every two columns.
func factorAndNeighbourBytes(s size) float64 {
	const mostColumns = 16_000 // N refuses more
	columns := min(s.features+s.relations, mostColumns)
	return factorBytes(s) + number*columns*columns
}
