package machine

import (
	"runtime"
	"strings"
	"testing"
)

func TestOnlyTheVersionOfGoLeavesTheKindTheSame(t *testing.T) {
	for other, want := range map[string]bool{
		"amd64/v1/go/go1.26.8":                 true,
		"amd64/v1/go/go1.27rc1":                true,
		"amd64/v1/go/devel/go1.28-0a1b/Tue/22": true,
		"amd64/v1/avx2/go1.26.8":               false,
		"amd64/v3/go/go1.26.8":                 false,
		"arm64/go/go1.26.8":                    false,
		"":                                     false,
	} {
		if got := SameKind("amd64/v1/go/go1.26.8", other); got != want {
			t.Errorf("%q: got %v", other, got)
		}
	}
	if upgraded := strings.Replace(Arithmetic(), runtime.Version(), "go1.999", 1); !SameKind(Arithmetic(), upgraded) {
		t.Errorf("%s is of another kind than %s", upgraded, Arithmetic())
	}
}
