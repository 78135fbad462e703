package fullsvd

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/callgraph"
	"golang.org/x/tools/go/callgraph/vta"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"repro/internal/realdata"
)

const (
	faulty = "(gonum.org/v1/gonum/lapack/gonum.Implementation).Dlarft"
	// knownCaller reaches it through an interface, and shows that the graph follows such calls.
	knownCaller = "(*gonum.org/v1/gonum/mat.SVD).Factorize"
)

// The graph has these behind every use of a mat.Matrix. They reach Dlarft only
// after the Factorize of their type, which is found by itself.
var afterFactorize = []string{"(*gonum.org/v1/gonum/mat.QR).At"}

// The linter knows the usual ways into Dlarft by name. This finds any way, from tests too.
func TestNoCodeOfOursReachesDlarft(t *testing.T) {
	realdata.Slow(t)
	config := &packages.Config{Mode: packages.LoadAllSyntax, Tests: true, Context: t.Context()}
	loaded, err := packages.Load(config, "repro/...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("the module does not load: %v", err)
	}
	program, _ := ssautil.AllPackages(loaded, ssa.InstantiateGenerics)
	// Only our code and gonum's get their bodies, which keeps the graph small.
	for _, p := range program.AllPackages() {
		if isOurs(p) || strings.HasPrefix(p.Pkg.Path(), "gonum.org/") {
			p.Build()
		}
	}
	graph := vta.CallGraph(ssautil.AllFunctions(program), nil)

	// The search goes back from the fault through the callers, and stops at our code.
	var reaching []*callgraph.Node
	for function, node := range graph.Nodes {
		if function != nil && function.String() == faulty {
			reaching = append(reaching, node)
		}
	}
	for i := 0; i < len(reaching); i++ {
		if slices.Contains(afterFactorize, reaching[i].Func.String()) {
			continue
		}
		for _, call := range reaching[i].In {
			if isOurs(call.Caller.Func.Pkg) {
				t.Errorf("%s: %s can reach Dlarft", program.Fset.Position(call.Pos()), call.Callee.Func)
			} else if !slices.Contains(reaching, call.Caller) {
				reaching = append(reaching, call.Caller)
			}
		}
	}
	if !slices.ContainsFunc(reaching, func(n *callgraph.Node) bool { return n.Func.String() == knownCaller }) {
		t.Errorf("the graph has no way from %s to %s; has gonum changed?", knownCaller, faulty)
	}
}

func isOurs(p *ssa.Package) bool {
	return p != nil && strings.HasPrefix(p.Pkg.Path(), "repro")
}
