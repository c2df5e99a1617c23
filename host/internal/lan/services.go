package lan

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/internal/abi"
)

// This file is the runner's standard streams and files, which all machines share; clients.go is the other end.

const (
	// maxQueued is how much output may wait for its reader before the machines are held back.
	maxQueued = 4 * abi.MiB
	// readerTimeout is how long a run that was cut short waits for a reader who takes nothing.
	readerTimeout = 2 * time.Second
	// maxLine is the most input that a machine gets at once. It fits a pipe.
	maxLine = 4 * abi.KiB
)

type services struct {
	folder   *files.Folder
	requests []chan fileRequest // by machine; each makes one at a time
	readers  chan int           // the machines that want input

	outputFailed chan error
	outputMu     sync.Mutex // guards the rest
	changed      sync.Cond
	queue        []chunk // the first is being written
	queued       int
	written      uint64 // counts the parts that the reader has taken
	refused      bool
	outputErr    error
	dropping     bool
}

type chunk struct {
	tag  tag
	data []byte
}

func (r *Run) openServices(emulatedGo bool) (err error) {
	r.changed.L, r.outputFailed, r.readers = &r.outputMu, make(chan error, 1), make(chan int, r.config.Machines)
	for range r.config.Machines {
		r.requests = append(r.requests, make(chan fileRequest, 1))
	}
	r.folder, err = r.config.OpenFolder(emulatedGo)
	return err
}

// startServices follows the making of the mesh. Nothing waits for the goroutines that a stream can block.
func (r *Run) startServices() {
	for number := range r.requests {
		r.working.Go(func() { r.serveFiles(number) })
	}
	go r.serveInput()
	go r.writeOutput()
}

func (r *Run) closeServices() {
	r.dropOutput(nil)
	if r.folder != nil {
		r.folder.Close()
	}
}

func (r *Run) serveFiles(number int) {
	folder := r.folder.Share()
	defer folder.Close()
	for {
		select {
		case request := <-r.requests[number]:
			r.tell(number, jsonRecord(tagReply, fileReply{request.ID, folder.Do(request.Request)}))
		case <-r.ctx.Done():
			return
		}
	}
}

// serveInput reads only when a machine wants a line, so a program that reads none leaves the input to the shell.
func (r *Run) serveInput() {
	input := bufio.NewReaderSize(r.config.Stdin, maxLine)
	for {
		select {
		case number := <-r.readers:
			input.Peek(1)
			line, _ := input.Peek(input.Buffered())
			if end := bytes.IndexByte(line, '\n'); end >= 0 {
				line = line[:end+1]
			}
			r.tell(number, record(tagInput, line))
			input.Discard(len(line))
		case <-r.ctx.Done():
			return
		}
	}
}

// takeOutput queues a machine's output, unless too much is waiting. It takes and releases outputMu.
func (r *Run) takeOutput(t tag, data []byte) (taken bool) {
	r.outputMu.Lock()
	defer r.outputMu.Unlock()
	if r.dropping {
		return true
	}
	if r.queued >= maxQueued {
		r.refused = true
		return false
	}
	r.queue, r.queued = append(r.queue, chunk{t, slices.Clone(data)}), r.queued+len(data)+chunkOverhead
	r.changed.Broadcast()
	return true
}

// chunkOverhead has even empty chunks fill the queue.
const chunkOverhead = 64

// writeOutput holds outputMu, except while it writes.
func (r *Run) writeOutput() {
	r.outputMu.Lock()
	defer r.outputMu.Unlock()
	for !r.dropping {
		if len(r.queue) == 0 {
			r.changed.Wait()
			continue
		}
		c := r.queue[0]
		r.outputMu.Unlock()
		if err := r.write(c); err != nil {
			r.dropOutput(err)
		}
		r.outputMu.Lock()
		r.queue[0] = chunk{}
		r.queue, r.queued = r.queue[1:], r.queued-len(c.data)-chunkOverhead
		if r.changed.Broadcast(); r.refused && r.queued < maxQueued {
			r.refused = false
			r.mesh.Resume()
		}
	}
}

// write goes by parts, so that a slow reader is seen to make progress.
func (r *Run) write(c chunk) error {
	var to io.Writer = r.config.Stdout
	name := "output"
	if c.tag == tagStderr {
		to, name = r.config.Stderr, "error"
	}
	for part := range slices.Chunk(c.data, 64*abi.KiB) {
		if _, err := to.Write(part); err != nil {
			return fmt.Errorf("the program's standard %s cannot be written: %w", name, err)
		}
		r.outputMu.Lock()
		r.written++
		r.outputMu.Unlock()
	}
	return nil
}

// dropOutput gives up on the reader, perhaps because of an error. It takes and releases outputMu.
func (r *Run) dropOutput(err error) {
	r.outputMu.Lock()
	defer r.outputMu.Unlock()
	if err != nil && !r.dropping {
		r.outputErr = err
		offerTo(r.outputFailed, err)
	}
	r.dropping = true
	if r.changed.Broadcast(); r.refused {
		r.refused = false
		r.mesh.Resume()
	}
}

// hurry gives up on the reader as soon as it takes nothing for a while. It returns when the run is closed.
func (r *Run) hurry() {
	progress := func() (written uint64, waiting bool) {
		r.outputMu.Lock()
		defer r.outputMu.Unlock()
		return r.written, len(r.queue) != 0
	}
	for {
		before, waited := progress()
		select {
		case <-time.After(readerTimeout):
		case <-r.ctx.Done():
			return
		}
		if now, _ := progress(); waited && now == before {
			r.dropOutput(nil)
		}
	}
}

// finishOutput waits until the reader has all of it, or has been given up on. It takes and releases outputMu.
func (r *Run) finishOutput() error {
	r.outputMu.Lock()
	defer r.outputMu.Unlock()
	for len(r.queue) != 0 && !r.dropping {
		r.changed.Wait()
	}
	return r.outputErr
}
