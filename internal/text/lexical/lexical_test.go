package lexical

import (
	"slices"
	"strings"
	"testing"
)

func TestTokens(t *testing.T) {
	for text, want := range map[string]string{
		"Ann_Lee’s CAFE\u0301, est. 1990!": "ann|lee|'|s|café|,|est|.|1990|!",
		"李安出生于台湾ＡＢＣ":                       "李|安|出|生|于|台|湾|abc",
		"서울에서 ที่นี่":                      "서|울|에|서|ที่|นี่",
		"दिल्ली में\u00a0है":               "दिल्ली|में|है",
		" \t_ ": "",
	} {
		if got := strings.Join(Tokens(text), "|"); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestLocate(t *testing.T) {
	for _, c := range []struct {
		text, head, tail string
		h, t             Span
		found            bool
	}{
		{"New York is far from York", "York", "New York", Span{5, 6}, Span{0, 2}, true},
		{"at York University", "York University", "York", Span{1, 3}, Span{1, 2}, true},
		{"李安出生于台湾", "李安", "台湾", Span{0, 2}, Span{5, 7}, true},
		{"the annual fair in Oslo", "Ann", "Oslo", Span{}, Span{4, 5}, false},
		{"tell us of Tolm in the US", "US", "Tolm", Span{6, 7}, Span{3, 4}, true},
		{"tell us of TOLM and tolm", "US", "Tolm", Span{1, 2}, Span{3, 4}, true},
		{"Oslo", "", "Oslo", Span{}, Span{0, 1}, false},
	} {
		if s := Locate(c.text, c.head, c.tail, true); s.Head != c.h || s.Tail != c.t || s.Located != c.found {
			t.Errorf("%+v: got %+v", c, s)
		}
	}
	if s := Locate("tell us of Tolm in the US", "US", "Tolm", false); s.Head != (Span{1, 2}) {
		t.Errorf("in any case, the head is at %v", s.Head)
	}
}

func TestFeatures(t *testing.T) {
	s := Sentence{
		Tokens: Tokens("Oslo welcomed back Ann Lee today"),
		Head:   Span{3, 5}, Tail: Span{0, 1}, Located: true,
		HeadType: "PER", TailType: "LOC",
	}
	patterns := []string{
		"order:tail-first", "pattern0:tail-first <LOC> welcomed back <PER>",
		"pattern1:tail-first <edge> <LOC> welcomed back <PER> today", "types:PER->LOC",
	}
	words := []string{
		"between:<LOC> welcomed", "between:back", "between:back <PER>", "between:welcomed", "between:welcomed back",
		"left:<edge>", "right:today",
	}
	if got := s.Features(Options{Window: 1}); !slices.Equal(got, patterns) {
		t.Errorf("without back-off: %q", got)
	}
	if got := s.Features(Options{Window: 1, BackOff: true}); !slices.Equal(got, distinct(append(words, patterns...))) {
		t.Errorf("with back-off: %q", got)
	}
	if got := (Sentence{Tokens: []string{"a", "a"}}).Features(Options{Window: 2, BackOff: true}); !slices.Equal(got, []string{"between:a", "between:a a"}) {
		t.Errorf("not located: %q", got)
	}
}
