package inputs

import (
	"context"
	"errors"
	"testing"
)

func TestAnInterruptDoesNotWaitForTheData(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	never := make(chan int)
	defer close(never)
	_, err := untilDone(ctx, func() (int, error) {
		interrupt()
		return <-never, nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
