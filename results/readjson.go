package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"repro/internal/files/textfile"
)

func readJSONFile[T Metrics | Manifest](path string, into *T) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return readJSON(path, file, into)
}

// readJSON reads a file of the current format.
func readJSON[T Metrics | Manifest](name string, r io.Reader, into *T) error {
	var text []byte
	lines := textfile.NewLines(name, r)
	for lines.Next() {
		text = append(text, lines.Text()...)
		text = append(text, '\n')
	}
	if err := lines.Err(); err != nil {
		return err
	}
	// The format is read first, because a file of another one may not fit the type at all.
	var header struct {
		Format int `json:"format"`
	}
	if err := json.Unmarshal(text, &header); err != nil {
		return locateJSONError(name, text, err)
	}
	if header.Format != fileFormat {
		return fmt.Errorf("%s: it has format %d, and this repro reads format %d", name, header.Format, fileFormat)
	}
	if err := json.Unmarshal(text, into); err != nil {
		return locateJSONError(name, text, err)
	}
	return nil
}

// locateJSONError puts the file's name before an error of decoding its text, and the line too if that is known.
func locateJSONError(name string, text []byte, err error) error {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = mismatch.Offset
	} else {
		return fmt.Errorf("%s: %w", name, err)
	}
	// The offset lies just after the byte at fault, which may itself be a newline.
	line := 1 + bytes.Count(text[:max(offset-1, 0)], []byte("\n"))
	return fmt.Errorf("%s:%d: %w", name, line, err)
}
