// Package host finds plugins, runs them as go-plugin subprocesses and talks to them.
package host

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// builtInFlag, as the first argument, makes the runner's executable serve one of its built-ins.
const builtInFlag = "--serve-built-in"

// ServeIfAsked serves a built-in and exits if this process was started to be one, and otherwise returns.
func ServeIfAsked(builtIns []sdk.Plugin) {
	if len(os.Args) != 4 || os.Args[1] != builtInFlag {
		return
	}
	kind, name := os.Args[2], os.Args[3]

	memory.TuneCollector()
	for _, plugin := range prevailing(builtIns) {
		if plugin.Kind() == kind && plugin.Name() == name {
			sdk.Serve(plugin)
			os.Exit(0)
		}
	}

	fmt.Fprintf(os.Stderr, "no built-in %s %q\n", kind, name)
	os.Exit(2)
}

// prevailing leaves out the fallbacks whose names a program has given to built-ins of its own.
func prevailing(builtIns []sdk.Plugin) []sdk.Plugin {
	return slices.DeleteFunc(slices.Clone(builtIns), func(plugin sdk.Plugin) bool {
		return plugin.IsFallback() && slices.ContainsFunc(builtIns, func(other sdk.Plugin) bool {
			return !other.IsFallback() && other.Kind() == plugin.Kind() && other.Name() == plugin.Name()
		})
	})
}

// Executable is a plugin that can be started.
type Executable struct {
	Kind, Name string
	Path       string // absolute
	BuiltIn    bool
	// Checksum returns the file's SHA-256, read once.
	Checksum func() (string, error)

	isFallback bool // a built-in that gives way to an external plugin of its name
}

// FileName is what an external plugin's executable is called.
func FileName(kind, name string) string { return "pipeline-" + kind + "-" + name }

// Catalog is the plugins that are installed.
type Catalog struct {
	Plugins []*Executable // by kind, then name
	// RunnerChecksum returns the SHA-256 of this program, which the built-ins share.
	RunnerChecksum func() (string, error)
	searched       []string
	builtIns       []sdk.Plugin // with the fallbacks that have given way
}

// program is the running executable as it was found first. A worker outlives upgrades of its file.
type program struct {
	path     string
	info     os.FileInfo
	checksum func() (string, error)
}

var thisProgram = sync.OnceValues(func() (program, error) {
	path, err := os.Executable()
	if err != nil {
		return program{}, err
	}

	info, err := os.Stat(path)
	return program{path: path, info: info, checksum: checksumOnce(path)}, err
})

// Discover lists the built-ins and the plugins in dirs, on PIPELINE_PLUGIN_PATH and in the
// user's configuration folder. Of two with one name, the first counts, unless it is a fallback.
func Discover(builtIns []sdk.Plugin, dirs []string) (*Catalog, error) {
	self, err := thisProgram()
	if err != nil {
		return nil, fmt.Errorf("finding this program, which also serves the built-in plugins: %w", err)
	}

	catalog := &Catalog{
		RunnerChecksum: self.checksum,
		searched:       slices.Concat(dirs, standardDirs()),
		builtIns:       builtIns,
	}
	for _, plugin := range prevailing(builtIns) {
		catalog.Plugins = append(catalog.Plugins, &Executable{
			Kind:     plugin.Kind(),
			Name:     plugin.Name(),
			Path:     self.path,
			BuiltIn:  true,
			Checksum: self.checksum,

			isFallback: plugin.IsFallback(),
		})
	}

	for i, dir := range catalog.searched {
		// Only a folder that was named on the command line has to exist.
		isNamed := i < len(dirs)
		entries, err := os.ReadDir(dir)
		if err != nil && isNamed {
			return nil, sdk.BadInput("cannot read --plugin-dir: %v", err)
		}

		for _, entry := range entries {
			if err := catalog.add(filepath.Join(dir, entry.Name())); err != nil {
				return nil, err
			}
		}
	}

	slices.SortFunc(catalog.Plugins, byKindAndName)
	return catalog, nil
}

// standardDirs returns the folders that are searched without being asked for.
func standardDirs() []string {
	dirs := filepath.SplitList(os.Getenv("PIPELINE_PLUGIN_PATH"))
	if configDir, err := os.UserConfigDir(); err == nil {
		dirs = append(dirs, filepath.Join(configDir, "riskpipe", "plugins"))
	}
	return dirs
}

func byKindAndName(a, b *Executable) int {
	byKind := slices.Index(config.Kinds, a.Kind) - slices.Index(config.Kinds, b.Kind)
	return cmp.Or(byKind, strings.Compare(a.Name, b.Name))
}

// add lists the file at path, if it is a plugin and the first of its name.
func (c *Catalog) add(path string) error {
	kind, name, ok := parseFileName(filepath.Base(path))
	if !ok || !isExecutable(path) {
		return nil // a dangling link or a data file is no plugin; Find says so if it is asked for
	}

	switch known := c.lookUp(kind, name); {
	case known == nil:
	case known.isFallback:
		c.Plugins = slices.DeleteFunc(c.Plugins, func(plugin *Executable) bool { return plugin == known })
	case known.BuiltIn:
		return sdk.BadInput("%s would shadow the built-in %s %q; rename or remove it", path, kind, name)
	default:
		return nil
	}

	absolute, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	c.Plugins = append(c.Plugins, &Executable{Kind: kind, Name: name, Path: absolute, Checksum: checksumOnce(absolute)})
	return nil
}

// parseFileName reverses FileName.
func parseFileName(file string) (kind, name string, ok bool) {
	parts := strings.SplitN(strings.TrimSuffix(file, ".exe"), "-", 3)
	if len(parts) != 3 || parts[0] != "pipeline" || !slices.Contains(config.Kinds, parts[1]) {
		return "", "", false
	}
	return parts[1], parts[2], true
}

func isExecutable(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}

	if runtime.GOOS == "windows" {
		return strings.HasSuffix(info.Name(), ".exe")
	}
	return info.Mode()&0o111 != 0
}

func (c *Catalog) lookUp(kind, name string) *Executable {
	for _, plugin := range c.Plugins {
		if plugin.Kind == kind && plugin.Name == name {
			return plugin
		}
	}
	return nil
}

// IsReplaced reports whether a fallback has given way to another plugin of its name.
func (c *Catalog) IsReplaced(kind, name string) bool {
	isItsFallback := func(p sdk.Plugin) bool { return p.IsFallback() && p.Kind() == kind && p.Name() == name }
	return slices.ContainsFunc(c.builtIns, isItsFallback) && !c.lookUp(kind, name).isFallback
}

// Find returns a plugin, or an input error that offers the nearest name.
func (c *Catalog) Find(kind, name string) (*Executable, error) {
	found := c.lookUp(kind, name)
	if found != nil && !found.isFallback {
		return found, nil
	}
	if !slices.Contains(config.Kinds, kind) {
		return nil, sdk.BadInput("unknown kind of plugin %q; %s", kind, suggest.Hint(kind, config.Kinds))
	}

	// A fallback must not stand in, unnoticed, for a plugin that is installed but broken.
	if err := c.checkNoneIsBroken(kind, name); err != nil {
		return nil, err
	}
	if found != nil {
		return found, nil
	}

	var names []string
	for _, plugin := range c.Plugins {
		if plugin.Kind == kind {
			names = append(names, plugin.Name)
		}
	}
	return nil, sdk.BadInput("unknown %s %q; %s\n"+
		"A plugin of your own is an executable named %s in a --plugin-dir or on PIPELINE_PLUGIN_PATH.",
		kind, name, suggest.Hint(name, names), FileName(kind, name))
}

// checkNoneIsBroken looks for a file that has a plugin's name, and yet was not listed.
func (c *Catalog) checkNoneIsBroken(kind, name string) error {
	if strings.ContainsAny(name, `/\`) {
		return nil // a name may come from someone else's trail, and must not lead to another folder
	}

	for _, dir := range c.searched {
		path := filepath.Join(dir, FileName(kind, name))
		info, err := os.Stat(path)
		if err == nil && info.Mode().IsRegular() {
			return sdk.BadInput("%s is not executable; run chmod +x on it", path)
		}
		if target, linkErr := os.Readlink(path); err != nil && linkErr == nil {
			return sdk.BadInput("%s is a link to %s, which cannot be read; mend or remove it", path, target)
		}
	}
	return nil
}

func checksumOnce(path string) func() (string, error) {
	return sync.OnceValues(func() (string, error) { return checksum(path) })
}

func checksum(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()

	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}
