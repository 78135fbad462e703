package runner

import (
	"slices"
	"sync"

	"repro"
	"repro/experiments"
	"repro/internal/job"
	"repro/internal/machine"
	"repro/results"
	"repro/runner/internal/codehash"
	"repro/runner/internal/models/external"
)

// codeOfModels gives the packages that shape each model's results: its own, and
// package job, which reads, filters, splits and scores. The empty name has job's alone.
var codeOfModels = sync.OnceValues(func() (map[string][]job.Setting, error) {
	module, err := codehash.Open(repro.Source(), machine.Dependencies())
	if err != nil {
		return nil, err
	}
	shared := functionName(job.NewCorpus)
	code := make(map[string][]job.Setting)
	for _, m := range append(slices.Clone(models), model{entry: shared}, model{Model: experiments.Model{Name: externalCode}, entry: functionName(external.Command.Run)}) {
		parts, err := module.Closure(packageOf(shared), packageOf(m.entry))
		if err != nil {
			return nil, err
		}
		for _, part := range parts {
			code[m.Name] = append(code[m.Name], job.Setting{Name: part.Name, Value: part.Version})
		}
	}
	return code, nil
})

// Current reports whether a stored result was made by the code of this binary, and so can still be used.
func Current(h results.Head) bool {
	code, err := codeOfModels()
	return err != nil || h.Job == nil || slices.Equal(h.Job.Code, code[codeName(h.Job.Model, h.Job.External)]) // in doubt, keep it
}

func codeName(model string, external *job.External) string {
	if external != nil {
		return externalCode
	}
	return model
}
