package lan

import (
	"context"
	"encoding/json"
	"io"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/concurrent-c/backplane/host/internal/files"
)

// This file is how a job reaches the runner's streams and files; services.go is the other end.

// output sends what the guest writes. Each write is one record, so no other machine's comes into the middle of it.
type output struct {
	job       *job
	unflushed atomic.Bool
}

type stream struct {
	*output
	tag tag
}

func (s stream) Write(data []byte) (int, error) {
	s.job.tell(record(s.tag, data)) // without a runner, it has nowhere to go
	s.unflushed.Store(true)
	return len(data), nil
}

// flush waits until the runner has all that has been written.
func (o *output) flush(ctx context.Context) error {
	if !o.unflushed.Load() {
		return nil
	}
	o.unflushed.Store(false)
	return o.job.mesh.Flush(ctx, o.job.runner())
}

// input fetches standard input a line at a time, so that no machine takes more than its processes read.
// It is for one goroutine at a time.
type input struct {
	job   *job
	lines chan []byte
	rest  []byte
}

func newInput(j *job) input { return input{job: j, lines: make(chan []byte, 1)} }

// next returns the next line, or nothing at the end of the input or of the job.
func (in *input) next() []byte {
	in.job.tell(record(tagWantInput, nil))
	select {
	case line := <-in.lines:
		return line
	case <-in.job.ctx.Done():
		return nil
	}
}

func (in *input) Read(data []byte) (int, error) {
	if len(in.rest) == 0 {
		if in.rest = in.next(); len(in.rest) == 0 {
			return 0, io.EOF
		}
	}
	n := copy(data, in.rest)
	in.rest = in.rest[n:]
	return n, nil
}

// remoteFiles is the runner's files.Service. It makes one request at a time.
type remoteFiles struct {
	job     *job
	turn    *sync.Mutex // guards asked
	asked   uint64
	replies chan fileReply
}

func newRemoteFiles(j *job) remoteFiles {
	return remoteFiles{job: j, turn: new(sync.Mutex), replies: make(chan fileReply, 1)}
}

func (f *remoteFiles) Do(r files.Request) files.Reply {
	f.turn.Lock()
	defer f.turn.Unlock()
	f.asked++
	f.job.tell(jsonRecord(tagRequest, fileRequest{f.asked, r}))
	select {
	case reply := <-f.replies:
		if reply.ID == f.asked {
			return reply.Reply
		}
	case <-f.job.ctx.Done():
	}
	return files.Reply{Errno: syscall.EIO}
}

func (f *remoteFiles) takeReply(body []byte) error {
	var reply fileReply
	err := json.Unmarshal(body, &reply)
	if err == nil {
		offerTo(f.replies, reply)
	}
	return err
}
