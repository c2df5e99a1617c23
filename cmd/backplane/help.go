package main

import "github.com/spf13/cobra"

// addHelpCommands adds cobra's own commands, help and completion, and gives them examples.
// The root's output must already be set, because completion keeps the one that it finds.
func addHelpCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  backplane help run"
			// By itself, cobra ends with status 0 after an unknown topic.
			cmd.Args = func(_ *cobra.Command, topic []string) error {
				_, _, err := root.Find(topic)
				return err
			}
		case "completion":
			cmd.Example = "  backplane completion bash > backplane.bash"
			for _, shell := range cmd.Commands() {
				shell.Example = "  " + shell.CommandPath() + " > backplane." + scriptSuffix(shell.Name())
			}
		}
	}
}

func scriptSuffix(shell string) string {
	if shell == "powershell" {
		return "ps1"
	}
	return shell
}
