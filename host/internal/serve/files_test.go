package serve_test

import (
	"io"
	"testing"
	"testing/synctest"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/host/internal/serve"
	"github.com/concurrent-c/backplane/internal/abi"
)

// A slowService answers when the test does.
type slowService chan files.Reply

func (s slowService) Do(files.Request) files.Reply { return <-s }

func TestASlowServiceHoldsUpOnlyFileRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const data = abi.ProgramBase + abi.PageSize
		mem, err := dualport.New()
		if err != nil {
			t.Fatal(err)
		}
		mem.Boot = abi.Boot{SBCs: 1, MainStack: abi.PageSize, TextEnd: data, DataStart: data}
		service := make(slowService)
		s := serve.Start(mem, func() {}, serve.Config{Stdout: io.Discard, Files: service})
		rings := &mem.Tables().Host
		for i := range 2 {
			rings.Requests[i] = abi.Request{Task: abi.MainTask, Op: abi.HostRead, Args: [4]uint64{3, uint64(data), 8}}
		}
		rings.Asked.Store(2)
		s.Serve()
		synctest.Wait()

		mem.Console().Output.Head.Store(1)
		s.Sync(t.Context())
		if tail, answered := mem.Console().Output.Tail.Load(), rings.Answered.Load(); tail != 1 || answered != 0 {
			t.Errorf("%d bytes were printed and %d requests answered", tail, answered)
		}

		service <- files.Reply{Data: []byte("abc")}
		synctest.Wait()
		if text, _ := mem.String(data, 8); text != "abc" || rings.Answered.Load() != 1 || rings.Answers[0].Value != 3 {
			t.Errorf("it read %q, with the answer %+v", text, rings.Answers[0])
		}

		s.Close()
		mem.Close()
		service <- files.Reply{Data: []byte("late")} // touching the memory now would crash
	})
}
