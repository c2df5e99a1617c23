package monitor

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/concurrent-c/backplane/host/internal/value"
)

// These list the words that may begin with a prefix. They may list others too.

func commandNames(*session, string) (names []string) {
	for _, cmd := range commands() {
		names = append(names, cmd.Name)
	}
	return names
}

func files(_ *session, prefix string) (names []string) {
	dir, _ := filepath.Split(prefix)
	entries, _ := os.ReadDir(filepath.Clean(dir))
	for _, entry := range entries {
		name := dir + entry.Name()
		if entry.IsDir() {
			name += "/"
		}
		names = append(names, name)
	}
	return names
}

func diskWords(*session, string) []string { return []string{"stall", "resume", "fail", "repair"} }

func serialWords(*session, string) []string { return []string{"send", "expect"} }

func pids(c *session, _ string) (names []string) {
	if view := c.view(); view != nil {
		for _, p := range view.Processes {
			names = append(names, fmt.Sprint(p.PID))
		}
	}
	return names
}

func symbols(c *session, _ string) (names []string) {
	view := c.view()
	if view == nil {
		return nil
	}
	for _, v := range view.Info.Statics() {
		if !v.Library || v.Name == "errno" {
			names = append(names, v.Name, v.Scope+v.Name)
		}
	}
	if s := value.ScopeOf(view); s.Process(s.PID) != nil {
		for _, variables := range s.Locals(s.Process(s.PID)) {
			for _, v := range variables {
				names = append(names, v.Name)
			}
		}
	}
	return append(names, view.Info.Functions()...)
}

func places(c *session, _ string) (names []string) {
	view := c.view()
	if view == nil {
		return nil
	}
	for _, name := range view.Info.Functions() {
		addr, _, _ := view.Info.Symbol(name)
		if names = append(names, name); !view.Info.Place(addr).Library {
			names = append(names, filepath.Base(view.Info.Place(addr).File)+":")
		}
	}
	return names
}
