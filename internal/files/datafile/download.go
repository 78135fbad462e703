package datafile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"time"

	"repro/internal/files/atomicfile"
)

const (
	attempts = 4
	// stallLimit ends an attempt that has brought nothing for so long.
	stallLimit = 30 * time.Second
)

// transient is a fault that another attempt may not meet.
type transient struct{ error }

func (t transient) Unwrap() error { return t.error }

// download puts the file at path once it is whole and matches its pins.
func (f Finder) download(ctx context.Context, file File, path string) error {
	pause := f.Pause
	for attempt := 1; ; attempt++ {
		err := atomicfile.Create(path, func(temporary *os.File) error {
			if err := f.get(ctx, file, temporary); err != nil {
				return err
			}
			_, err := verify(temporary.Name(), file)
			return err
		})
		if !errors.As(err, new(transient)) {
			return err
		}
		if attempt == attempts {
			return fmt.Errorf("%w (tried %d times)", err, attempts)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		pause *= 2
	}
}

func (f Finder) get(ctx context.Context, file File, into io.Writer) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(stallLimit, func() { cancel(fmt.Errorf("nothing arrived for %v", stallLimit)) })
	defer watchdog.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, file.URL, nil)
	if err != nil {
		return err
	}
	// Otherwise the client may unzip a file that is pinned as zipped.
	request.Header.Set("Accept-Encoding", "identity")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return transient{err}
	}
	defer response.Body.Close()
	if code := response.StatusCode; code != http.StatusOK {
		err := fmt.Errorf("the server answered %s", response.Status)
		isServerFault := code >= http.StatusInternalServerError
		if isServerFault || code == http.StatusTooManyRequests || code == http.StatusRequestTimeout {
			return transient{err}
		}
		return err
	}
	body := response.Body
	if f.Progress != nil {
		body = f.Progress(file.Path, response.ContentLength, body)
		defer body.Close()
	}
	_, err = io.Copy(into, watched{Reader: body, timer: watchdog})
	return err
}

// watched puts a timer off at each read, and marks the faults of reading as transient.
type watched struct {
	io.Reader
	timer *time.Timer
}

func (w watched) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	w.timer.Reset(stallLimit)
	if err != nil && !errors.Is(err, io.EOF) {
		err = transient{err}
	}
	return n, err
}
