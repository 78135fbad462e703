package workbook

import (
	"errors"
	"io"
	"path"
	"strings"
)

// book is a workbook of which all but the sheets has been surveyed.
type book struct {
	*archive
	tabs []tab
	// links leads from the id in a tab to its part.
	links map[string]link
	// stringsPart and stylesPart are empty if the workbook has no such part.
	stringsPart, stylesPart string
	// stringSizes has the bytes of each shared string, or 0 if it is blank.
	stringSizes []int
	// from1904 is set if dates count from 1904, as in old versions of Excel for the Mac.
	from1904 bool
}

// tab is the entry of a sheet in the workbook's list.
type tab struct{ name, state, id string }

func (t tab) isHidden() bool { return t.state != "" && t.state != "visible" }

// link is a reference from one part to another. Its kind is a word such as "worksheet" or "styles".
type link struct{ id, kind, part string }

func openBook(in io.Reader) (*book, error) {
	a, err := openArchive(in)
	if err != nil {
		return nil, err
	}
	if err := a.checkKind(); err != nil {
		return nil, err
	}
	b := &book{archive: a, links: map[string]link{}}
	for _, step := range []func() error{b.readContents, b.surveyStrings, b.surveyStyles} {
		if err := step(); err != nil {
			return nil, damaged(err)
		}
	}
	return b, nil
}

// relationsOf names the part that has the links of another. Those of the archive itself belong to "".
func relationsOf(part string) string {
	folder, file := path.Split(part)
	return folder + "_rels/" + file + ".rels"
}

func (a *archive) linksOf(part string) ([]link, error) {
	var links []link
	err := a.walkSettings(relationsOf(part), func(e *element) {
		if e.Name.Local != "Relationship" {
			return
		}
		target := strings.ReplaceAll(e.attribute("Target"), `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join(path.Dir(part), target)
		}
		links = append(links, link{id: e.attribute("Id"), kind: path.Base(e.attribute("Type")), part: target})
	})
	return links, err
}

func partOfKind(links []link, kind string) string {
	for _, l := range links {
		if l.kind == kind {
			return l.part
		}
	}
	return ""
}

// readContents finds the sheets, the strings and the styles.
func (b *book) readContents() error {
	links, err := b.linksOf("")
	if err != nil {
		return err
	}
	main := partOfKind(links, "officeDocument")
	err = b.walkSettings(main, func(e *element) {
		switch e.Name.Local {
		case "sheet":
			b.tabs = append(b.tabs, tab{name: e.attribute("name"), state: e.attribute("state"), id: e.attribute("id")})
		case "workbookPr":
			flag := e.attribute("date1904")
			b.from1904 = b.from1904 || flag == "1" || flag == "true"
		}
	})
	if err != nil {
		return err
	}
	if len(b.tabs) == 0 {
		return errors.New("it lists no sheets")
	}
	links, err = b.linksOf(main)
	for _, l := range links {
		b.links[l.id] = l
	}
	b.stringsPart = partOfKind(links, "sharedStrings")
	b.stylesPart = partOfKind(links, "styles")
	return err
}

// richText is a string, which is either plain or made of runs that each have a font.
type richText struct {
	Plain string `xml:"t"`
	Runs  []struct {
		Text string `xml:"t"`
	} `xml:"r"`
	// Readings are hints at the pronunciation. They are no part of the text, but the library keeps them.
	Readings []struct{} `xml:"rPh"`
}

// size returns the bytes of the text, or 0 if it is blank.
func (r richText) size() int {
	var text strings.Builder
	text.WriteString(r.Plain)
	for _, run := range r.Runs {
		text.WriteString(run.Text)
	}
	if strings.TrimSpace(text.String()) == "" {
		return 0
	}
	return text.Len()
}

// surveyStrings measures the shared strings, to which cells refer by number.
func (b *book) surveyStrings() error {
	// Some programs link to this part without writing it. If a cell needs it, the survey of its sheet fails.
	if b.part(b.stringsPart) == nil {
		b.stringsPart = ""
		return nil
	}
	count := 0
	return b.walk(b.stringsPart, func(e *element) error {
		if e.Name.Local != "si" {
			return nil
		}
		var text richText
		if err := e.decode(&text); err != nil {
			return err
		}
		count += 1 + len(text.Runs) + len(text.Readings)
		if count > MaxStrings {
			return tooLarge("it has more than %d different strings", MaxStrings)
		}
		b.stringSizes = append(b.stringSizes, text.size())
		return nil
	})
}

func (b *book) surveyStyles() error {
	if b.stylesPart == "" {
		return nil
	}
	return b.walkSettings(b.stylesPart, func(*element) {})
}
