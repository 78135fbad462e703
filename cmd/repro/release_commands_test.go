package main

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// helpFlag is what help says of a flag, apart from its wording.
type helpFlag struct {
	Shorthand  string
	TakesValue bool
	// Default is empty for the zero value of the flag's type.
	Default string
}

var (
	// The groups are the shorthand, the name, the word that stands for the value, and the description.
	helpFlagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  +(.*)$`)
	// This is how the flag package prints a default. Prose such as "(default all)" does not match.
	helpFlagDefault = regexp.MustCompile(`\(default (".*"|\[.*\]|true|[-+]?(?:Inf|\d\S*))\)$`)
)

func flagsInHelp(help string) map[string]helpFlag {
	_, list, _ := strings.Cut(help, "\nFlags:\n")
	flags := make(map[string]helpFlag)
	for _, groups := range helpFlagLine.FindAllStringSubmatch(list, -1) {
		flag := helpFlag{Shorthand: groups[1], TakesValue: groups[3] != ""}
		if stated := helpFlagDefault.FindStringSubmatch(groups[4]); stated != nil {
			flag.Default = stated[1]
		}
		flags[groups[2]] = flag
	}
	return flags
}

func TestReleasedCommandsKeepTheirFlags(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		u := r.newUser(t)
		// A line is a command with all its flags. Each has a value that a narrower type would refuse, and
		// --help is among them, so the values are parsed and nothing is run.
		for _, line := range r.lines(t, "flags.txt") {
			words, _, _ := strings.Cut(line, "--")
			command := strings.TrimSpace("repro " + words)
			help := u.stdout(0, line)
			// For a command that it lacks, the program shows the help of the one above it.
			u.contains(help, "Usage:\n  "+command)

			old := flagsInHelp(u.read("old/help/" + strings.ReplaceAll(command, " ", "_") + ".txt"))
			if len(old) != strings.Count(line, "=") {
				t.Fatalf("%s: only %d flags were found in the release's help", command, len(old))
			}
			now := flagsInHelp(help)
			for name, want := range old {
				if got, ok := now[name]; !ok {
					t.Errorf("%s: the help no longer lists %s", command, name)
				} else if got != want {
					t.Errorf("%s %s was %+v, and is %+v", command, name, want, got)
				}
			}
		}
	})
}

func TestReleasedCommandsPrintAndWriteWhatTheyDid(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		u := r.newUser(t).withAwk()
		// A line has an exit code, the file that takes the standard output, and the arguments.
		for _, line := range r.lines(t, "transcript.txt") {
			parts := strings.SplitN(line, " ", 3)
			code, err := strconv.Atoi(parts[0])
			u.check(err)
			u.write("printed/"+parts[1], u.stdout(code, parts[2]))
		}
		u.keepsFiles(r, "printed")

		// In these files the values are promised too: all of them, or those of the fields that start so.
		all := []string{""}
		for name, fields := range map[string][]string{
			"job/job.json":    all,
			"job/train.jsonl": all,
			"job/test.jsonl":  all,
			"runs.json":       all,
			"models.json":     {"[][].name", "[][].params[].name", "[][].params[].default"},
			"data.json":       {"[].sets"},
			"info.json":       {"[].runs", "[].results"},
			"diff.json":       {"[].moved"},
		} {
			old := u.leavesOf(u.read("old/printed/" + name))
			u.keepsValues(name, old.only(fields...).withoutDiffIntervals(), u.read("printed/"+name))
		}
	})
}

func TestReleasedSpecsKeepTheirMetricsMeaningAndFiles(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		for _, name := range namesIn(t, filepath.Join(string(r), "inputs"), ".expected.json") {
			t.Run(name, func(t *testing.T) {
				u := r.newUser(t).withAwk()
				// The cache is empty, so this computes every job. The problems are so small that the
				// rounding of the pure-Go kernels stays within the tolerance, and no CPU is excused.
				u.repro(0, "check "+name+".toml")

				u.repro(0, "run "+name+".toml")
				u.keepsFiles(r, "out/"+name)

				manifest := "out/" + name + "/manifest.json"
				resolved := u.leavesOf(u.read("old/" + manifest)).only("[].spec.")
				u.keepsValues("the spec as resolved", resolved, u.read(manifest))

				// The old folder and the new one can be compared.
				u.repro(0, "diff old/out/"+name+" out/"+name)
			})
		}
	})
}
