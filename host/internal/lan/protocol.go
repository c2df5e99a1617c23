// Package lan runs one program on several machines, which are joined by NATS.
//
// A node offers a computer (node.go). The runner, which is the command that was asked to run the
// program, finds enough nodes (find.go) and sends each the program (run.go). Each then has a job
// (job.go): it boots a guest of either board, and carries its kernel's messages to the other
// nodes (pump.go). What those mean is the kernel's business. The standard streams and the files
// are the runner's (services.go), and so is the decision to stop (wait.go).
//
// Nothing that arrives is trusted, from a node or from a runner.
package lan

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/release"
)

// protocolVersion is the format of all that is in this file.
const protocolVersion = 1

// Every node answers a request on nodesSubject with an offer, and takes invitations on a subject of its own.
const (
	nodesSubject = "backplane.nodes"
	nodePrefix   = "backplane.node."
)

// minPayload is room for an offer or an invitation, each of which is one NATS message.
const minPayload = 1024

// maxName is the most characters in a node's name.
const maxName = 80

// connect is network.Connect for a node or a runner.
func connect(ctx context.Context, a network.Access) (*network.Conn, error) {
	conn, err := network.Connect(ctx, a)
	if err == nil && conn.MaxPayload() < minPayload {
		defer conn.Close()
		return nil, fmt.Errorf("the NATS server's max_payload is %d bytes, and must be at least %d", conn.MaxPayload(), minPayload)
	}
	return conn, err
}

// An offer describes a node.
type offer struct {
	ID, Name string
	Release  identity
	Emulated bool // it has QEMU
	Native   bool // it takes programs of the unix board
	Jobs     int
}

// An invitation asks a node to be one machine of a run. The answer is empty, or says why it will not.
type invitation struct {
	Release           identity
	Run               string
	Machine, Machines int
	Native            bool
}

// identity tells releases apart, and two builds of one if their kernels differ.
type identity struct {
	Protocol     int
	Name, Source string
}

func ownIdentity() (identity, error) {
	source, err := toolchain.SourceKey()
	return identity{protocolVersion, release.Name, source}, err
}

func (i identity) matches(other identity) bool {
	return i.Protocol == other.Protocol && i.Source == other.Source && (i.Name == other.Name || i.Name == "" || other.Name == "")
}

func (i identity) String() string { return fmt.Sprintf("%.60s (source %.8s)", i.Name, i.Source) }

// The members of a run's mesh are its machines, and then the runner. Between two machines a record holds
// kernel messages. Between the runner and a node it is a tag, and then bytes or a structure in JSON.
type tag byte

const (
	// To a node.
	tagImage   tag = iota + 1 // the next bytes of the program
	tagKernel                 // of the kernel's image
	tagLayouts                // of an abi.LayoutTable
	tagBoot                   // bootOrder
	tagInput                  // the next line of standard input; nothing at its end
	tagReply                  // fileReply
	tagExit                   // the status with which the program has exited elsewhere
	tagStop                   // stopOrder

	// To the runner.
	tagBooted    // nothing
	tagStdout    // bytes
	tagStderr    // bytes
	tagWantInput // nothing
	tagRequest   // fileRequest
	tagEnded     // endNotice
	tagLost      // the number of a machine that does not answer this one
	tagRemains   // the next bytes of an ending.Remains in JSON
	tagDone      // nothing; it follows them
)

const (
	partSize = abi.MiB       // of a record that carries a part of something large
	maxWhole = 512 * abi.MiB // of that thing
)

// A bootOrder follows the program. Text that need not be UTF-8 is in bytes.
type bootOrder struct {
	Go        bool
	SBCs      int
	Slice     time.Duration
	Stack     uint64
	Trace     bool
	Dir       []byte // the absolute name of the run's folder
	Args, Env [][]byte
	Inherited [][]byte
}

type stopOrder struct {
	Report bool            // the remains are to have a snapshot
	Keep   []dualport.Span // and these parts of an emulated machine's memory
}

type fileRequest struct {
	ID uint64
	files.Request
}

type fileReply struct {
	ID uint64
	files.Reply
}

// An endNotice says that a guest has ended by itself, or could not be started.
type endNotice struct {
	ending.Remains      // without a snapshot
	RanHandlers    bool // it has exited by exit, and not by _exit
}

func record(t tag, body []byte) []byte { return append([]byte{byte(t)}, body...) }

func jsonRecord(t tag, value any) []byte {
	body, _ := json.Marshal(value) // of one of the types here
	return record(t, body)
}

func split(record []byte) (tag, []byte) {
	if len(record) == 0 {
		return 0, nil
	}
	return tag(record[0]), record[1:]
}

// appendPart adds to something that arrives in parts.
func appendPart(whole *[]byte, part []byte) error {
	if len(*whole)+len(part) > maxWhole {
		return fmt.Errorf("more than %d MiB were sent", maxWhole/abi.MiB)
	}
	*whole = append(*whole, part...)
	return nil
}

// convert turns strings into bytes, or back.
func convert[To, From string | []byte](list []From) (converted []To) {
	for _, text := range list {
		converted = append(converted, To(text))
	}
	return converted
}
