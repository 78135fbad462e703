package foreign

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"repro/internal/files/textfile"
	"repro/internal/realdata"
)

// texts has the starts of foreign text files, by a word of their refusal.
var texts = map[string][]string{
	"Git LFS": {"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12345\n"},
	"ARFF": {
		"@relation 'toy: -C -2'\n@attribute born {0,1}\n@data\n{0 1}\n",
		"% A comment\n%\n\n@RELATION toy\n\n% More\n@ATTRIBUTE\tborn NUMERIC\n",
	},
	"LIBSVM": {
		"0 1:1\n1 2:1\n0,1 1:1 2:1\n1 2:1\n 3:1\n",
		"# A comment\n+1 1:0.5 7:-1e-3 # more\n-1\n",
		" 3:1\n1 2:1\n",
		"3 qid:1 1:1\n2 qid:1 1:1e-",
		"2 9 4\n0,3 1:1\n2 8:.5\n",
	},
	"web page": {
		"\n\n\n<!DOCTYPE html>\n<html lang=\"en\">",
		"<html><body>404</body></html>",
		"<?xml version=\"1.0\"?>\n<!-- a\nb -->\n<!doctype HTML PUBLIC \"\">",
		"<HEAD><TITLE>Moved</TITLE></HEAD>\n<BODY>",
	},
}

var binaries = map[string][]string{
	"Parquet": {"PAR1\x15\x04\x15\x20"},
	"Feather": {"ARROW1\x00\x00\xff\xff\xff\xff", "FEA1\x00\x00\x00\x00"},
	"stream":  {"\xff\xff\xff\xff\x78\x01\x00\x00\x10\x00"},
	"pickle":  {"\x80\x02]q\x00.", "\x80\x03}q\x00.", "\x80\x04\x95\x06\x00", "\x80\x05\x95\x06\x00", "(lp0\nI1\na.", "(dp1\n"},
	".xls":    {"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00"},
}

func wantRefusal(t *testing.T, start, want string) {
	t.Helper()
	if err := Refuse([]byte(start)); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%q: got %v, want a refusal that says %q", start, err, want)
	}
}

func TestForeignFilesAreNamed(t *testing.T) {
	for want, starts := range binaries {
		for _, start := range starts {
			wantRefusal(t, start, want)
		}
	}
	for want, starts := range texts {
		for _, start := range starts {
			wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(start)
			if err != nil {
				t.Fatal(err)
			}
			for _, saved := range []string{start, wide, "\ufeff" + start, strings.ReplaceAll(start, "\n", "\r\n")} {
				wantRefusal(t, saved, want)
			}
		}
	}
}

func TestLookalikesPass(t *testing.T) {
	for _, start := range []string{
		"",
		"<e1>Ada</e1> lives in <e2>Oslo</e2>.\tlives_in\n",
		"<head>Ada</head> lives in <tail>Oslo</tail>.\tlives_in\n",
		"1\t\"<e1>Ada</e1> wrote <e2><html></e2> at 12:30.\"\nOther\n",
		"1\n2\n1\n1\n1\n2\t1:1.0 2:1.0\n",                 // svm-bags
		"0 1 1\n1 0 1\n",                                  // dense-matrix
		"1\t2\t0\t1:1 2:1\n",                              // a table of numbers with no header
		"12:30\nhead,tail,relation,text\na,b,r,a b\n",     // a title
		"% of pairs\n@relation list\nhead,tail,text\n",    // another
		"PAR1\tF2\tinteracts\tPAR1 binds F2.\n",           // a gene
		"ARROW1,b,r,ARROW1 and b\n",                       // another name
		"\x80\x02\x0a\x05/m/01\x12\x05/m/02\x1a\x02NA",    // a riedel record of 256 bytes
		"\x80\x04\x0a\x05/m/01\x12\x05/m/02\x1a\x02NA",    // and one of 512
		"{\"text\": \"<!DOCTYPE html>\", \"h\": {}}\n",    // JSON lines
		"head,tail,relation,text\na,b,r,<html> a b c d\n", // a table
	} {
		if err := Refuse([]byte(start)); err != nil {
			t.Errorf("%q: %v", start, err)
		}
	}
}

func TestRealFilesPass(t *testing.T) {
	files := 0
	err := filepath.WalkDir(realdata.Path(t, ".")+"/", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		files++
		if err := Refuse(startOf(t, path)); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		return nil
	})
	if err != nil || files == 0 {
		t.Errorf("tried %d files: %v", files, err)
	}
}

func startOf(t *testing.T, path string) []byte {
	t.Helper()
	in, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	unzipped, err := textfile.Unzip(in)
	if err != nil {
		t.Fatal(err)
	}
	start, err := io.ReadAll(io.LimitReader(unzipped, 1<<20))
	if err != nil {
		t.Fatal(err)
	}
	return start
}

// Whatever follows the header of a table or the counts of svm-bags, the file is not foreign.
func FuzzRefuse(f *testing.F) {
	for _, table := range []map[string][]string{texts, binaries} {
		for _, starts := range table {
			f.Add(starts[0])
		}
	}
	f.Fuzz(func(t *testing.T, rest string) {
		_ = Refuse([]byte(rest))
		for _, start := range []string{"head,tail,relation,text\n", "12\n3\n"} {
			if err := Refuse([]byte(start + rest)); err != nil {
				t.Error(err)
			}
		}
	})
}
