package cli

import (
	"github.com/spf13/cobra"

	"drss/internal/base/fault"
)

func newCompletion() *cobra.Command {
	shells := []string{"bash", "zsh", "fish", "powershell"}
	return &cobra.Command{
		Use:   "completion bash|zsh|fish|powershell",
		Short: "Print a script that completes commands, flags and their values",
		Example: `  source <(drss completion bash)
  drss completion zsh > "${fpath[1]}/_drss"
  drss completion fish > ~/.config/fish/completions/drss.fish`,
		ValidArgs: shells,
		RunE: func(cmd *cobra.Command, args []string) error {
			root, out := cmd.Root(), cmd.OutOrStdout()
			switch {
			case len(args) != 1:
			case args[0] == "bash":
				return root.GenBashCompletionV2(out, true)
			case args[0] == "zsh":
				return root.GenZshCompletion(out)
			case args[0] == "fish":
				return root.GenFishCompletion(out, true)
			case args[0] == "powershell":
				return root.GenPowerShellCompletionWithDesc(out)
			}
			return fault.Usage("name one shell: %s", fault.List(shells))
		},
	}
}
