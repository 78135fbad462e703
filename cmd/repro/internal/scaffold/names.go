package scaffold

import (
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// labelsOf gives each file the shortest name that no other of them has. A file that is listed twice gets a number.
func labelsOf(files []string) []string {
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = filepath.ToSlash(filepath.Clean(file))
	}
	var labels []string
	for i, own := range paths {
		label := shortestName(own, paths)
		if slices.Contains(labels, label) {
			label = fmt.Sprintf("%s (%d)", label, i+1)
		}
		labels = append(labels, label)
	}
	return labels
}

// shortestName takes as many of a path's folders as tell it from the others, and its ending if that is not enough.
func shortestName(own string, paths []string) string {
	asItIs := func(file string) string { return file }
	for _, form := range []func(string) string{withoutEnding, asItIs} {
		// One part more than the path has tells it from a longer one that ends in it.
		for parts := 1; parts <= strings.Count(own, "/")+2; parts++ {
			name := lastParts(form(own), parts)
			hasIt := func(other string) bool { return other != own && lastParts(form(other), parts) == name }
			if !slices.ContainsFunc(paths, hasIt) {
				return name
			}
		}
	}
	return own
}

func withoutEnding(file string) string {
	if ending := path.Ext(file); ending != path.Base(file) {
		return strings.TrimSuffix(file, ending)
	}
	return file
}

func lastParts(file string, count int) string {
	parts := strings.Split(file, "/")
	return strings.Join(parts[max(0, len(parts)-count):], "/")
}

var notInAModelName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// modelNames turns labels into names that a spec takes for its models, and that differ in more than their case.
func modelNames(labels []string) (names []string) {
	const longest = 34 // which leaves room for a number
	for _, label := range labels {
		plain := strings.Trim(notInAModelName.ReplaceAllString(withoutAccents(label), "-"), "-")
		if plain == "" || !unicode.IsLetter(rune(plain[0])) {
			plain = strings.TrimSuffix("file-"+plain, "-")
		}
		plain = plain[:min(len(plain), longest)]
		name := plain
		isName := func(other string) bool { return strings.EqualFold(other, name) }
		for number := 2; slices.ContainsFunc(names, isName); number++ {
			name = fmt.Sprintf("%s-%d", plain, number)
		}
		names = append(names, name)
	}
	return names
}

func withoutAccents(text string) string {
	isAccent := func(c rune) bool { return unicode.Is(unicode.Mn, c) }
	return string(slices.DeleteFunc([]rune(norm.NFD.String(text)), isAccent))
}
