package main

import (
	"errors"
	"os"
	"runtime"
	"strconv"
	"strings"
	"unsafe"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/concurrent-c/backplane/host"
)

func nodeCommand() *cobra.Command {
	o := host.NodeOptions{Log: os.Stderr}
	cmd := &cobra.Command{
		Use:   "node --join URL [flags]",
		Short: "Offer this computer as a machine for programs that run on several",
		Long: `Offer this computer as a machine for programs that run on several.

The node connects to a NATS server or cluster. Until it is stopped, it serves
every 'backplane run --join URL' that connects to the same one. Without
--allow-native it runs only emulated programs, which cannot reach this
computer's files or network.

A password or token in the URL is hidden from ps as soon as the command has
started. With --creds, --nkey or --tlscert, no secret is ever on the command line.`,
		Example: `  # On each of three computers:
  backplane node --join tls://nats.example.org --creds node.creds

  # Then, from any computer:
  backplane run --machines 3 --join tls://nats.example.org --creds me.creds prog.cc`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.Network.URL == "" || len(args) != 0 {
				return usageError(cmd, errors.New("give the NATS server's URL with --join"))
			}
			leaveCoresTo(1)
			return host.ServeNode(cmd.Context(), o)
		},
	}
	networkFlags(cmd.Flags(), &o.Network, "the NATS server's `URL`, or several with commas")
	cmd.Flags().StringVar(&o.Name, "name", "", "the `name` by which messages call this node (default the computer's, and the process id)")
	cmd.Flags().BoolVar(&o.Native, "allow-native", false, "take programs of the unix board too: whoever can join then has all your rights here")
	return cmd
}

// leaveCoresTo keeps this process, which now only carries messages, off the cores that some machines need.
// With a thread to spare, Go wakes it for every message, and that doubles the time of a call.
func leaveCoresTo(machines int) {
	const machinesPerThread = 8
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(max(1, min(runtime.GOMAXPROCS(0)-machines, machines/machinesPerThread+1)))
	}
}

// machinesFlags are those of a run on several machines.
func machinesFlags(flags *pflag.FlagSet, o *host.Options) {
	flags.Func("machines", "run on this `number` of machines, 1 to 64, each with --sbcs SBCs", func(text string) (err error) {
		if o.Machines, err = strconv.Atoi(text); err != nil || o.Machines < 1 {
			return errors.New("give a number of machines, at least 1")
		}
		return nil
	})
	networkFlags(flags, &o.Network, "use the nodes at the NATS server with this `URL`, and not machines here")
}

func networkFlags(flags *pflag.FlagSet, n *host.Network, joinUsage string) {
	flags.Func("join", joinUsage, func(url string) error {
		if n.URL = strings.Clone(url); url == "" {
			return errors.New("give a URL such as nats://127.0.0.1:4222")
		}
		hideSecrets(url)
		return nil
	})
	flags.StringVar(&n.Credentials, "creds", "", "log in to NATS with this credentials `file`")
	flags.StringVar(&n.NKey, "nkey", "", "log in to NATS with the seed in this `file`")
	flags.StringVar(&n.CA, "tlsca", "", "trust the NATS server if an authority in this `file` vouches for it")
	flags.StringVar(&n.Certificate, "tlscert", "", "show NATS the certificate in this `file`")
	flags.StringVar(&n.Key, "tlskey", "", "the `file` with that certificate's private key")
	flags.BoolVar(&n.AllowOpen, "allow-open", false, "accept a NATS server that anyone on the network can use")
}

// hideSecrets overwrites the passwords and tokens in urls, which is the end of one of os.Args.
// Those strings are the very memory that Linux shows to every user as the command line.
func hideSecrets(urls string) {
	for _, arg := range os.Args {
		if strings.HasSuffix(arg, urls) && unsafe.StringData(arg[len(arg)-len(urls):]) == unsafe.StringData(urls) {
			for i := range strings.LastIndex(urls, "@") {
				unsafe.Slice(unsafe.StringData(urls), len(urls))[i] = 'x'
			}
		}
	}
}
