//go:build unix

package input

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"drss/internal/io/cell"
)

func TestNamedPipe(t *testing.T) {
	write(t)
	must(t, unix.Mkfifo("pipe", 0o600))
	written := make(chan error, 1)
	go func() { written <- os.WriteFile("pipe", []byte(gzipped(cities)), 0o600) }()
	if got, err := read(nil, cell.Options{}, "pipe"); err != nil || got != citiesRead {
		t.Fatalf("got %s, %v", got, err)
	}
	must(t, <-written)
}
