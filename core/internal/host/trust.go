package host

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"

	"gopkg.in/yaml.v3"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/atomicfile"
)

const (
	lockVersion = 1
	platform    = runtime.GOOS + "/" + runtime.GOARCH
	lockHeading = "# The SHA-256 of each external plugin, by platform. " +
		"Written by \"pipeline plugin lock\"; commit it.\n"
)

// Lock pins a pipeline's external plugins.
type Lock struct {
	Version int `yaml:"version"`
	// Plugins has SHA-256 checksums by executable name and platform.
	Plugins map[string]map[string]string `yaml:"plugins"`
	path    string
}

// LockPath returns where a pipeline file's lock is kept.
func LockPath(pipelinePath string) string { return pipelinePath + ".lock" }

// ReadLock returns the lock at path, or nil if there is none.
func ReadLock(path string) (*Lock, error) {
	lock, err := parseLock(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, sdk.BadInput("cannot read the lock file %s: %v; "+
			`restore it, or remove it and run "pipeline plugin lock"`, path, err)
	}
	return lock, nil
}

func parseLock(path string) (*Lock, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}

	lock := &Lock{path: path}
	if err := yaml.Unmarshal(data, lock); err != nil {
		return nil, err
	}
	if lock.Version != lockVersion {
		return nil, fmt.Errorf("its version is %d, not %d", lock.Version, lockVersion)
	}
	return lock, nil
}

// Check refuses an external plugin that a lock does not pin as it is, and a built-in that stands in for
// one that it pins. A nil lock pins nothing.
func (l *Lock) Check(plugin *Executable) error {
	if l == nil {
		return nil
	}

	name := FileName(plugin.Kind, plugin.Name)
	if plugin.isFallback && len(l.Plugins[name]) > 0 {
		return sdk.BadInput("%s pins %s, which is in no --plugin-dir and not on PIPELINE_PLUGIN_PATH; "+
			`install it, or run "pipeline plugin lock" on the pipeline to use the built-in %s %q`,
			l.path, name, plugin.Kind, plugin.Name)
	}
	if plugin.BuiltIn {
		return nil
	}

	sum, err := plugin.Checksum()
	if err != nil {
		return err
	}

	const advice = `if that is intended, run "pipeline plugin lock" on the pipeline`
	pinned := l.Plugins[name][platform]
	switch {
	case pinned == "":
		return fmt.Errorf("%s has no checksum for %s on %s; %s", l.path, plugin.Path, platform, advice)
	case pinned != sum:
		return fmt.Errorf("checksum mismatch: %s has %.16s, but %s pins %.16s; %s",
			plugin.Path, sum, l.path, pinned, advice)
	}
	return nil
}

// WriteLock pins the plugins for this platform, and keeps their checksums for the others.
func WriteLock(path string, plugins []*Executable) error {
	old, err := ReadLock(path)
	if err != nil {
		return err
	}

	lock := Lock{Version: lockVersion, Plugins: map[string]map[string]string{}}
	for _, plugin := range plugins {
		if err := plugin.checkFile(false); err != nil {
			return err
		}

		name := FileName(plugin.Kind, plugin.Name)
		sums := map[string]string{}
		if old != nil {
			maps.Copy(sums, old.Plugins[name])
		}
		sums[platform], _ = plugin.Checksum() // checkFile has read it
		lock.Plugins[name] = sums
	}

	text := bytes.NewBufferString(lockHeading)
	encoder := yaml.NewEncoder(text)
	encoder.SetIndent(2)
	if err := encoder.Encode(lock); err != nil {
		return err
	}
	return atomicfile.Write(path, text.Bytes())
}

const changedFile = "%s has changed since this command started; start the command again"

// checkFile refuses an external plugin that anyone could have replaced, and any that is no longer
// what its checksum says. again says that time may have passed since the checksum was taken.
func (e *Executable) checkFile(again bool) error {
	if e.BuiltIn {
		return e.checkIsThisProgram()
	}
	if err := e.checkPermissions(); err != nil {
		return err
	}

	sum, err := e.Checksum()
	if err != nil || !again {
		return err
	}
	if current, _ := checksum(e.Path); current != sum {
		return fmt.Errorf(changedFile, e.Path)
	}
	return nil
}

func (e *Executable) checkIsThisProgram() error {
	self, _ := thisProgram() // Discover has seen to the error
	current, err := os.Stat(e.Path)
	if err != nil || !os.SameFile(current, self.info) || current.Size() != self.info.Size() {
		return fmt.Errorf(changedFile, e.Path)
	}
	return nil
}

// checkPermissions looks at the file, at its folder, and at the folder of a link to it.
func (e *Executable) checkPermissions() error {
	target, err := filepath.EvalSymlinks(e.Path)
	if err != nil {
		return err
	}

	for _, path := range []string{target, filepath.Dir(target), filepath.Dir(e.Path)} {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		if isOpenToAll(info) {
			return fmt.Errorf("%s is world-writable, so anyone could change the plugin; run chmod o-w on it", path)
		}
	}
	return nil
}

func isOpenToAll(info fs.FileInfo) bool {
	if runtime.GOOS == "windows" {
		return false // it has no such modes
	}

	// In a sticky folder only a file's owner can replace it.
	isSticky := info.IsDir() && info.Mode()&fs.ModeSticky != 0
	return info.Mode()&0o002 != 0 && !isSticky
}
