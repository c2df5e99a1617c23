package native

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"
)

// Exec replaces this process with the program, and so returns only an error. That
// is errors.ErrUnsupported if the program needs another process to keep its time limit.
func Exec(p *Program, c Config) error {
	if err := c.CheckFor(p); err != nil {
		return err
	}
	if p.Go && c.Timeout != 0 {
		return errors.ErrUnsupported
	}
	env, err := c.environment(p)
	if err == nil && c.Dir != "" {
		err = os.Chdir(c.Dir)
	}
	if err == nil {
		err = syscall.Exec(p.path, c.Args, env)
	}
	runtime.KeepAlive(p)
	return notStarted(c, err)
}

// notStarted names the program as the user did, and not by the path of a file in memory.
func notStarted(c Config, err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("%s cannot be run: %v", c.Args[0], err)
}
