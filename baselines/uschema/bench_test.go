package uschema

import (
	"testing"

	"repro/dataset"
	"repro/internal/realdata"
)

// BenchmarkJudgedNYT13 trains each model for a fiftieth of its epochs, on all 41,913 pairs.
func BenchmarkJudgedNYT13(b *testing.B) {
	corpus, err := dataset.Load(dataset.Source{
		Format:     dataset.USchema,
		Train:      []dataset.Input{{Path: realdata.Path(b, "nyt13/naacl2013.txt")}},
		Judgements: &dataset.Judgements{Path: realdata.Path(b, "nyt13/naacl2013.gold.tsv"), Depth: 1000},
	})
	if err != nil {
		b.Fatal(err)
	}
	task, p := corpus.Task(1), Defaults()
	p.Epochs /= 50
	for _, model := range []struct {
		name string
		use  parts
	}{
		{"N", parts{neighbourhood: true}},
		{"F", parts{latent: true}},
		{"NF", parts{neighbourhood: true, latent: true}},
		{"NFE", parts{neighbourhood: true, latent: true, entities: true}},
	} {
		b.Run(model.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := p.predict(b.Context(), task, 1, model.use); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
