package cli

import (
	"os"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyASecondCtrlCSkipsTheCleanup(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signals, stopped, skipped := make(chan os.Signal), false, false
		go func() {
			awaitSecondInterrupt(signals, func() { stopped = true })
			skipped = true
		}()
		send := func(list ...os.Signal) {
			for _, s := range list {
				signals <- s
				synctest.Wait()
				if !stopped || skipped {
					t.Fatalf("after %v: stopped %v, skipped %v", s, stopped, skipped)
				}
			}
			time.Sleep(time.Second) // on synctest's clock
		}
		send(syscall.SIGHUP, syscall.SIGHUP)
		send(syscall.SIGHUP, syscall.SIGTERM)
		send(os.Interrupt, os.Interrupt)
		send(syscall.SIGTERM)
		signals <- os.Interrupt
		synctest.Wait()
		if !skipped {
			t.Error("a second Ctrl-C was ignored")
		}
	})
}
