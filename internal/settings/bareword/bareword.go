// Package bareword says when the value of a --set is a string although it has
// no quotes. Shells take quotes away, so most values that are not TOML are meant
// as strings. But a list, a table or a string with a slip in it must stay an
// error, or a run would go on with a value that nobody meant.
package bareword

import "strings"

// Hint ends the error about a value that is neither TOML nor a bare word.
const Hint = `a list of strings is written as --set 'key=["a", "b"]'`

// Parse returns the string for which a value stands, if it is a bare word.
// It is for values that are not TOML. The key is dotted, as in dataset.separator.
func Parse(key, value string) (word string, ok bool) {
	word = strings.TrimSpace(value)
	switch {
	case strings.HasPrefix(key, "dataset.columns.") || key == "dataset.sheet":
		// A column or a sheet may have any name, and a slip shows when the file lacks it.
		return word, true
	case key == "dataset.separator" || key == "dataset.feature_separator":
		// A separator is never a list or a table, and is often a comma.
		return word, len(word) <= 1 || !isQuote(word[0])
	case word == "":
		// An empty relation may mean NA, and init detects a format that is left
		// empty. Elsewhere this is more likely a shell variable that was not set.
		return word, key == "dataset.na" || key == "dataset.format"
	}
	// An apostrophe within the word opens no string.
	quoted := isQuote(word[0]) || isQuote(word[len(word)-1])
	return word, !quoted && !strings.ContainsAny(word, "[]{},\"\n")
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }
