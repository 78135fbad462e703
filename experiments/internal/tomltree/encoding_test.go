package tomltree

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

func encoded(t *testing.T, encoding, text string) string {
	t.Helper()
	to, err := htmlindex.Get(encoding)
	if err != nil {
		t.Fatal(err)
	}
	out, err := to.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// Some short texts cannot be told apart: 未知 in GBK is valid UTF-8, and 無 in Big5 is µL in Windows-1252.
func TestOtherCodePagesAreRefusedAtTheirLine(t *testing.T) {
	for encoding, labels := range map[string][]string{
		"shift_jis":    {"なし", "無", "他", "その他", "テスト", "データ.csv", "関係なし", "表", "人物", "不明", "実験1", "# 東京"},
		"gbk":          {"无", "其他", "无关系", "data/训练.csv", "test集", "第1"},
		"big5":         {"其他", "未知"},
		"euc-kr":       {"없음", "무", "기타"},
		"euc-jp":       {"なし", "不明"},
		"windows-1251": {"нет", "да", "другое"},
		"windows-1253": {"όχι"},
	} {
		for _, label := range labels {
			for _, ending := range []string{"\n", "\r\n", "\r"} {
				spec := encoded(t, encoding, strings.Join([]string{"# It's a spec.", "", `na = "` + label + `"`, ""}, ending))
				_, err := Parse("s.toml", strings.NewReader(spec))
				if !errors.Is(err, errCodePage) || !strings.HasPrefix(err.Error(), "s.toml:3: ") {
					t.Errorf("%s in %s: got %v", label, encoding, err)
				}
			}
		}
	}
}

func wantTitle(t *testing.T, spec, want string) {
	t.Helper()
	doc, err := Parse("s.toml", strings.NewReader(spec))
	if err != nil {
		t.Errorf("%q: %v", want, err)
	} else if got := doc.Root.fields["title"].scalar; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWesternTextAndUnicodeAreRead(t *testing.T) {
	for _, title := range []string{
		"José Núñez", "nação", "AÇÃO", "Größe", "päätös", "þýðing", "Þú", "né à Orléans", "l’Été", "«\u00a0oui\u00a0»",
		"“é”", "a – b — c…", "5\u00a0€", "20 °C ± 1½°", "µ", "5\u00a0µm", "d´été", "m²", "¿Qué?", "„Ärger“", "‚gut‘", "n.º 3", "Œuvre", "nomÉtat", "ƒ(x)", "3×3",
	} {
		for _, encoding := range []string{"windows-1252", "utf-8", "utf-16le", "utf-16be"} {
			wantTitle(t, encoded(t, encoding, `title = "`+title+"\"\n"), title)
		}
	}
	for _, encoding := range []string{"utf-8", "utf-16le", "utf-16be"} {
		wantTitle(t, encoded(t, encoding, "\ufefftitle = \"无 なし\"\n"), "无 なし")
	}
	wantTitle(t, "title = \"θ of Jos\xe9\"\n", "θ of José")
}

func TestCommentsInACodePage(t *testing.T) {
	wantTitle(t, encoded(t, "shift_jis", "title = \"a\" # テスト\n"), "a")
	_, err := Parse("s.toml", strings.NewReader(encoded(t, "gbk", "title = \"a\"\n# 关系抽取的实验\n")))
	if !errors.Is(err, errCodePage) || !strings.HasPrefix(err.Error(), "s.toml:2: ") {
		t.Errorf("got %v", err)
	}
}

// FuzzReadText checks that any bytes give UTF-8 or an error with its place, and that UTF-8 is never called a code page.
func FuzzReadText(f *testing.F) {
	f.Add("title = \"caf\xe9\" # \x83\x65\n")
	f.Add("na = ['''\xce\xde''']\r\n")
	f.Add("na = [\"其他\"]")
	f.Fuzz(func(t *testing.T, content string) {
		text, _, err := readText("spec", strings.NewReader(content))
		isPlain := utf8.ValidString(content) && !strings.Contains(content, "\x00")
		switch {
		case err == nil && !utf8.ValidString(text):
			t.Errorf("the text %q is not UTF-8", text)
		case err != nil && !strings.HasPrefix(err.Error(), "spec:"), isPlain && errors.Is(err, errCodePage):
			t.Errorf("got %v", err)
		}
	})
}
