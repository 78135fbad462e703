package local

import (
	"testing"

	"repro/runner/internal/executor"
)

func TestItAdmitsWhatFitsInMemory(t *testing.T) {
	e := &Executor{limits: Limits{Workers: 3, Bytes: 1000}, held: 100}
	e.occupy(&executor.Batch{Bytes: 500})
	for bytes, want := range map[int64]bool{400: true, 401: false, 900: false} {
		if got, err := e.Admits(&executor.Batch{Bytes: bytes}); got != want || err != nil {
			t.Errorf("%d bytes: %v, %v", bytes, got, err)
		}
	}
	if _, err := e.Admits(&executor.Batch{Bytes: 901}); err == nil {
		t.Error("a batch that can never fit is left to wait")
	}
}
