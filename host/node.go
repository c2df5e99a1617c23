package host

import (
	"context"
	"errors"
	"io"

	"github.com/concurrent-c/backplane/host/internal/lan"
	"github.com/concurrent-c/backplane/host/internal/network"
)

// ErrOpenServer means that a NATS server beyond loopback admits anyone; see Network.AllowOpen.
var ErrOpenServer = network.ErrOpen

// Network says where a NATS server is and how to get in. All but URL are optional.
type Network struct {
	URL         string // one or several, separated by commas; each may hold user:password@ or token@
	Credentials string // a .creds file
	NKey        string // a file with a user's seed
	CA          string // a PEM file of the authorities to trust in place of the system's
	Certificate string // the client's, in a PEM file
	Key         string // the PEM file of Certificate's private key
	AllowOpen   bool   // accept a server that anyone on the network can use
}

// NodeOptions say what a node offers, and to whom.
type NodeOptions struct {
	Network Network
	Name    string    // for messages; the computer's name and the process's id if empty
	Native  bool      // take programs of the unix board too, which get all of this user's rights
	Log     io.Writer // receives a line when the node is ready, loses or regains its server, or begins or ends a run; nil drops them
}

// ServeNode offers this computer as a machine to the runs that have the same Options.Network.
// It returns when ctx is done, with nothing left running, or when it cannot go on.
func ServeNode(ctx context.Context, o NodeOptions) error {
	if o.Network.URL == "" {
		return &OptionError{Option: "Network", Err: errors.New("must name a NATS server")}
	}
	node, err := lan.StartNode(ctx, lan.NodeConfig{Access: network.Access(o.Network), Name: o.Name, Native: o.Native, Log: o.Log})
	if err != nil {
		return err
	}
	defer node.Close()
	return node.Serve(ctx)
}
