package runner

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"repro/internal/job"
	"repro/runner/internal/cover"
)

// This file warns of the files that a command may have read, though its keys do not cover them as they were.

// sourcelessWarning is about a command whose code has not been found.
func sourcelessWarning(model string) string {
	return fmt.Sprintf("no source file of %s is in its keys, so an edit to its code will not run it again. "+
		"Name the code's folder in models.%[1]s.deps, or set models.%[1]s.cover.only if it has none", model)
}

// changedFilesWarning is about a result that has been computed, but not stored.
func changedFilesWarning(model string, changed []string) string {
	warning := fmt.Sprintf("%s changed while %s ran, so its results may be of either version, "+
		"and were not stored; run again", someOf(changed, ", "), model)
	// To exclude source code would give the very stale results that the cover is there to prevent.
	mayBeOutputs := slices.DeleteFunc(slices.Clone(changed), cover.IsSource)
	if len(mayBeOutputs) == 0 {
		return warning
	}
	return warning + ". If the command only writes there, say so with " + exclusion(model, mayBeOutputs)
}

// exclusion is the line of a spec that leaves some files out of a model's keys.
func exclusion(model string, names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, strconv.Quote(name))
	}
	return fmt.Sprintf("models.%s.cover.exclude = [%s]", model, strings.Join(quoted, ", "))
}

// othersOutputsWarnings has one for each model whose results are older than what another command has written.
func (p *plan) othersOutputsWarnings() (warnings []string) {
	now := make(map[*project][]job.Setting)
	moved := make(map[string][]string)
	for _, s := range p.jobs() {
		if s.project == nil || s.entry == nil {
			continue
		}
		if _, known := now[s.project]; !known {
			now[s.project] = s.project.cover.OthersOutputs()
		}
		moved[s.Model] = append(moved[s.Model], s.project.cover.Moved(s.entry.OthersOutputs, now[s.project])...)
	}
	for _, m := range p.models {
		if names := slices.Compact(slices.Sorted(slices.Values(moved[m.Name]))); len(names) > 0 {
			warnings = append(warnings, fmt.Sprintf("the results of %s are older than a change to %s, "+
				"which another command writes. If %[1]s reads such a file, add it to models.%[1]s.deps; "+
				"if not, add it or its folder to models.%[1]s.cover.exclude", m.Name, someOf(names, ", ")))
		}
	}
	return warnings
}

// ownPlaces lists the spec and its data, the folder of its tasks on a cluster, and the files that take what we print.
// A task could not tell those files from the user's.
func (p *plan) ownPlaces() []string {
	places := p.files.Places()
	if tasks, err := filepath.Abs(filepath.Join(p.spec.Slurm.WorkDir, p.spec.Name)); err == nil {
		places = append(places, tasks)
	}
	for _, stream := range []string{"/proc/self/fd/1", "/proc/self/fd/2"} {
		if target, err := os.Readlink(stream); err == nil && filepath.IsAbs(target) {
			places = append(places, target)
		}
	}
	return places
}
