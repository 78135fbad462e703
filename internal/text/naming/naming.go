// Package naming has the rules by which names keep specs, their parts and their tables apart.
package naming

import "regexp"

var slug = regexp.MustCompile(`^[a-z0-9][a-z0-9-]*$`)

// IsSlug reports whether a name has up to 40 small letters, digits and hyphens, and starts with no hyphen.
// Such a name is safe within the name of a file.
func IsSlug(name string) bool { return len(name) <= 40 && slug.MatchString(name) }

// TellApart adds names[i] to titles[i] if another of the titles is the same.
func TellApart(titles []*string, names []string) {
	uses := make(map[string]int)
	for _, title := range titles {
		uses[*title]++
	}
	for i, title := range titles {
		if uses[*title] > 1 {
			*title += " (" + names[i] + ")"
		}
	}
}

// Gather lists the lines of some sources. If there are several sources, each line starts with the name of its own.
func Gather[T any](sources []T, read func(T) (name string, lines []string)) (all []string) {
	for _, source := range sources {
		name, lines := read(source)
		for _, line := range lines {
			if len(sources) > 1 {
				line = name + ": " + line
			}
			all = append(all, line)
		}
	}
	return all
}
