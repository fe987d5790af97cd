// Command drss gives doubly robust estimates from tables in which few rows have
// the outcome.
package main

import (
	"os"

	"drss/internal/cli"
)

func main() { os.Exit(cli.Main()) }
