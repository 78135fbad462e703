package cover

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// This file guesses at the names in a command line or a shell script. A word that names nothing does no harm.

// texts lists the command's arguments, and the strings of its parameters.
func (c Cover) texts() []string {
	texts := slices.Concat(c.Args, c.Texts)
	if isBare(texts[0]) { // the program is found on the PATH, and not in Dir
		return texts[1:]
	}
	return texts
}

func isBare(name string) bool { return filepath.Base(name) == name }

// wordsOf lists whatever may be the name of a file: each text as a whole, the value in --flag=value,
// and each of their words, both as they stand and as a shell would expand them.
func wordsOf(texts []string) (words []string) {
	for _, text := range texts {
		_, value, _ := strings.Cut(text, "=")
		words = append(words, text, value)
		words = append(words, strings.FieldsFunc(text, isBetweenWords)...)
		words = append(words, expandedWords(text)...)
	}
	slices.Sort(words)
	return slices.DeleteFunc(slices.Compact(words), func(word string) bool { return word == "" })
}

func isBetweenWords(r rune) bool { return strings.ContainsRune(" \t\r\n\"'`=,;:|&<>()[]{}@", r) }

var (
	substitution = regexp.MustCompile("\\$\\([^()]*\\)|`[^`]*`")
	// ofTheMoment matches the variables that differ between a login and a job, or that list the machine's folders.
	ofTheMoment = regexp.MustCompile(`^(_|PWD|OLDPWD|SHELL|TMPDIR|SLURM_.*|PATH|.*LIBRARY_PATH)$`)
)

// expandedWords puts in the home folder, and the variables that hold a path. Whatever else a shell
// would put in is taken for ".", which is right for $(dirname "$0") and for a variable that is set to that.
func expandedWords(text string) []string {
	text = os.Expand(substitution.ReplaceAllString(text, "."), func(variable string) string {
		variable, fallback, _ := strings.Cut(variable, ":-")
		if value := os.Getenv(variable); strings.Contains(value, "/") && !ofTheMoment.MatchString(variable) {
			return value
		}
		if fallback != "" {
			return fallback
		}
		return "."
	})
	words := strings.FieldsFunc(strings.NewReplacer(`"`, "", "'", "").Replace(text), isBetweenWords)
	home, err := os.UserHomeDir()
	for i, word := range words {
		if err == nil && strings.HasPrefix(word, "~/") {
			words[i] = home + word[1:]
		}
	}
	return words
}

// namesIn lists the words of some texts, from each of the folders in which they may start:
// the given ones, and those that a cd among them leads to.
func (c Cover) namesIn(texts []string, starts ...string) (names []string) {
	folders, current := starts, starts
	isTarget := make(map[string]bool)
	for _, text := range texts {
		words := expandedWords(text)
		for i := 1; i < len(words); i++ {
			if words[i-1] != "cd" && words[i-1] != "pushd" {
				continue
			}
			isTarget[words[i]] = true
			if current = c.placesOf(words[i], current); current == nil { // the last cd may have been in a subshell
				current = c.placesOf(words[i], starts)
			}
			names = append(names, current...)
			folders = slices.Concat(folders, current)
		}
	}
	for _, word := range wordsOf(texts) {
		if !isTarget[word] {
			names = append(names, c.placesOf(word, folders)...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// placesOf lists the files and folders that a word leads to from some folders.
func (c Cover) placesOf(word string, folders []string) (places []string) {
	for _, folder := range folders {
		place := word
		if !filepath.IsAbs(word) && folder != "." {
			place = folder + string(filepath.Separator) + word // Join would cancel ".." after a link
		}
		if _, err := os.Stat(c.path(place)); err == nil && !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	return places
}

// interpreterOf returns the words of a file's #! line, if it has one.
func interpreterOf(path string) []string {
	line, _, _ := bytes.Cut(startOf(path, 256), []byte("\n"))
	if rest, ok := bytes.CutPrefix(line, []byte("#!")); ok {
		return strings.Fields(string(rest))
	}
	return nil
}

// shellLines returns those of a file, without the comments, if it is a shell script.
func shellLines(path string) (lines []string) {
	if !isShellScript(path) && !slices.ContainsFunc(interpreterOf(path), isShell) {
		return nil
	}
	const mostBytes = 1 << 20
	for line := range strings.Lines(string(startOf(path, mostBytes))) {
		if line = strings.TrimSpace(line); !strings.HasPrefix(line, "#") {
			lines = append(lines, line)
		}
	}
	return lines
}
