// Command crslp-pipeline decides where to build refuelling and charging stations.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
)

// version is set by the Makefile.
var version = ""

func programVersion() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok {
		return info.Main.Version
	}
	return version
}

// exitInterrupted is the status that shells give a command ended by Ctrl-C.
const exitInterrupted = 130

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	err := newApp().Run(ctx, os.Args)
	switch {
	case err == nil:
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "crslp-pipeline: interrupted; what was finished, and the best plan so far, are stored")
		os.Exit(exitInterrupted)
	default:
		fmt.Fprintln(os.Stderr, "crslp-pipeline:", err)
		os.Exit(1)
	}
}
