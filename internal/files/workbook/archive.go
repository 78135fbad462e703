package workbook

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"repro/internal/files/textfile"
)

// Limits on the XML of a part, far above what any program writes.
const (
	maxDepth = 64
	// maxSettings bounds the elements of a part that holds no data, such as the styles.
	maxSettings = 1_000_000
)

// archive is the zip file of a workbook. Its entries are called parts.
type archive struct {
	// parts is keyed by partKey, and names has the names as they stand.
	parts map[string]*zip.File
	names []string
	// unpacked adds up the sizes of the parts that were opened.
	unpacked uint64
}

// partKey evens out the ways in which programs spell the name of a part.
func partKey(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/")))
}

func openArchive(in io.Reader) (*archive, error) {
	content, err := io.ReadAll(io.LimitReader(in, MaxFile+1))
	if err != nil {
		return nil, err
	}
	// Office keeps both old and encrypted workbooks in a compound file.
	const compoundMagic = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
	switch {
	case bytes.HasPrefix(content, []byte(compoundMagic)):
		return nil, errors.New("this is a workbook with a password, or an old .xls; " +
			"open it in Excel, and save it as .xlsx without a password")
	case !Is(content):
		return nil, errors.New("this is not an Excel workbook; save it as .xlsx or as CSV UTF-8")
	case len(content) > MaxFile:
		return nil, fmt.Errorf("the file is a zip archive of more than %d MiB; "+
			"if it is a workbook, save the sheet as CSV UTF-8, and otherwise unzip it", MaxFile>>20)
	}
	zipped, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, damaged(err)
	}
	a := &archive{parts: map[string]*zip.File{}}
	for _, part := range zipped.File {
		const encryptedFlag = 1
		if part.Flags&encryptedFlag != 0 {
			return nil, errors.New("this is a zip archive with a password; unzip it, and read the file in it")
		}
		a.parts[partKey(part.Name)] = part
		a.names = append(a.names, part.Name)
	}
	return a, nil
}

func (a *archive) part(name string) *zip.File { return a.parts[partKey(name)] }

// otherKinds knows the archives that are taken for workbooks, each by a part that it has.
var otherKinds = []struct{ part, message string }{
	{"xl/workbook.bin", "this is a binary workbook (.xlsb); open it in Excel, and save it as .xlsx"},
	{"word/document.xml", "this is a Word document, not a workbook; copy its table into Excel, and save that as .xlsx"},
	{"ppt/presentation.xml", "this is a PowerPoint file, not a workbook; copy its table into Excel, and save that"},
	{"content.xml", "this is an OpenDocument file such as .ods; open it, and save it as .xlsx or as CSV UTF-8"},
	{"Index/Document.iwa", "this is a Numbers file; export it as .xlsx or as CSV"},
}

// checkKind refuses an archive that is no workbook.
func (a *archive) checkKind() error {
	for _, kind := range otherKinds {
		if a.part(kind.part) != nil {
			return errors.New(kind.message)
		}
	}
	if a.part(relationsOf("")) != nil {
		return nil
	}
	if len(a.names) == 0 {
		return errors.New("this is an empty zip archive; copy or download it again")
	}
	names := slices.Clone(a.names)
	for i, name := range names {
		names[i] = textfile.Excerpt(name)
	}
	return fmt.Errorf("this is a zip archive, not a workbook; unzip it, and read the data files in it (it holds %s)",
		list(names))
}

// element is the start of an XML element.
type element struct {
	xml.StartElement
	// depth counts the elements around this one.
	depth   int
	decoder *xml.Decoder
	decoded bool
}

// decode reads the whole element, so that the walk goes on after its end.
func (e *element) decode(into any) error {
	e.decoded = true
	return e.decoder.DecodeElement(into, &e.StartElement)
}

func (e *element) attribute(name string) string {
	for _, attribute := range e.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}

// walk streams through a part, and visits each element.
func (a *archive) walk(name string, visit func(*element) error) error {
	part := a.part(name)
	if part == nil {
		return fmt.Errorf("it lacks its part %s", textfile.Excerpt(name))
	}
	// The declared size can be trusted, because package zip fails as soon as a part exceeds it.
	if part.UncompressedSize64 > MaxUnpacked-a.unpacked {
		return tooLarge("it unpacks to more than %d MiB", MaxUnpacked>>20)
	}
	a.unpacked += part.UncompressedSize64
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	limited := &io.LimitedReader{R: content}
	err = walkXML(limited, visit)
	if limited.N == 0 {
		return tooLarge("a cell or another item takes more than %d MiB", MaxCellBytes>>20)
	}
	return err
}

// walkXML renews the limit of in for each token, so that no token or decoded element can be large.
func walkXML(in *io.LimitedReader, visit func(*element) error) error {
	decoder := xml.NewDecoder(in)
	depth, isEmpty := 0, true
	for depth <= maxDepth {
		in.N = MaxCellBytes
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && isEmpty {
			return errors.New("a part holds no XML")
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			isEmpty = false
			e := element{StartElement: token, depth: depth, decoder: decoder}
			if err := visit(&e); err != nil {
				return err
			}
			if !e.decoded {
				depth++
			}
		case xml.EndElement:
			depth--
		}
	}
	return fmt.Errorf("its XML is nested more than %d deep", maxDepth)
}

// walkSettings is walk for a part that holds no data, and so has few elements.
func (a *archive) walkSettings(name string, visit func(*element)) error {
	count := 0
	return a.walk(name, func(e *element) error {
		count++
		if count > maxSettings {
			return tooLarge("it has more than %d styles or other settings", maxSettings)
		}
		visit(e)
		return nil
	})
}
