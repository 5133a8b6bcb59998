package engine

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/host"
)

// lockOf reads a file's lock once. A pipeline that was not loaded from a file has none.
func (e *Engine) lockOf(file *config.File) (*host.Lock, error) {
	if !file.OnDisk {
		return nil, nil
	}
	if known, ok := e.locks.Load(file); ok {
		return known.(*host.Lock), nil
	}

	lock, err := host.ReadLock(host.LockPath(file.Path))
	if err != nil {
		return nil, err
	}
	e.locks.Store(file, lock)
	return lock, nil
}

// Lock pins a job's external plugins, without starting them, and returns them.
func (e *Engine) Lock(job Job) ([]*host.Executable, error) {
	pipeline, err := e.Resolve(job.On("2000-01-01")) // any date will do
	if err != nil {
		return nil, err
	}

	if err := checkLockPath(job.File); err != nil {
		return nil, err
	}

	var external []*host.Executable
	for _, step := range pipeline.Steps() {
		if step.IsSum() {
			continue
		}

		executable, err := e.executableOf(step)
		if err != nil {
			return nil, err
		}
		if !executable.BuiltIn && !slices.Contains(external, executable) {
			external = append(external, executable)
		}
	}
	return external, host.WriteLock(host.LockPath(job.File.Path), external)
}
