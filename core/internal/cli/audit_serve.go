package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/browse"
	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// defaultListen has a fixed port, so that links outlast a restart.
const defaultListen = "127.0.0.1:8470"

// serving is the flags of audit serve.
type serving struct {
	listen, holidays string
	allowedHosts     []string
}

func (a *App) auditServe() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve",
		Short: "Serve the trail as web pages, read-only",
		Long: "Serve the trail as web pages, read-only, until interrupted. It prints its address when ready.\n\n" +
			"There is no login: whoever can reach the address can read the whole trail.",
		Example: `  pipeline audit serve --db out/audit.db
  pipeline audit serve --db out/audit.db --listen 127.0.0.1:9000 --allow-host risk.example.com`,
		Args: cobra.NoArgs,
	}

	var s serving
	flags := command.Flags()
	flags.StringVar(&s.listen, "listen", defaultListen, "the `HOST:PORT` to listen on; port 0 picks a free one")
	flags.StringArrayVar(&s.allowedHosts, "allow-host", nil,
		"also answer to this host `name`, as that of a proxy (repeatable)")
	flags.StringVar(&s.holidays, "holidays", "", "a `file` of dates, one to a line, on which no daily run is missed")

	return a.withTrail(command, func(ctx context.Context, db string, _ []string) error { return a.serve(ctx, db, s) })
}

func (a *App) serve(ctx context.Context, db string, s serving) error {
	if err := checkHostNames(s.allowedHosts); err != nil {
		return err
	}
	holidays, err := readHolidays(s.holidays)
	if err != nil {
		return err
	}

	listener, err := listen(ctx, s.listen)
	if err != nil {
		return err
	}
	defer listener.Close()

	machine, _ := os.Hostname() // without it, the other names still serve
	reach := reachOf(s, listener.Addr().(*net.TCPAddr).AddrPort(), machine)

	server, err := a.open(ctx, browse.Options{Path: db, Hosts: reach.hosts, Holidays: holidays, Log: a.Log()})
	if err != nil {
		return err
	}
	defer server.Close()

	if err := a.announce(reach); err != nil {
		return err
	}
	return server.Serve(ctx, listener)
}

func (a *App) open(ctx context.Context, options browse.Options) (*browse.Server, error) {
	memory.TuneCollectorForLongJobs()
	slow := time.AfterFunc(time.Second, func() { a.Say("Reading the trail. The address follows when that is done.") })
	defer slow.Stop()

	server, err := browse.Open(ctx, options)
	if audit.IsNoDatabase(err) {
		return nil, sdk.BadInput("--db: %v; give the path of the pipeline's sqlite sink", err)
	}
	return server, err
}

func (a *App) announce(reach reach) error {
	if reach.warning != "" && a.forScheduler() {
		a.Log().Warn(reach.warning)
	} else if reach.warning != "" {
		a.Say("warning: " + reach.warning)
	}

	ready := struct {
		Address string `json:"address"`
	}{reach.address}
	if err := a.Print(ready, func(w io.Writer) { fmt.Fprintln(w, ready.Address) }); err != nil {
		return err
	}
	if err := a.out.Flush(); err != nil {
		return err
	}

	a.Say("Serving the trail, read-only. Ctrl-C stops it.")
	return nil
}

func listen(ctx context.Context, address string) (net.Listener, error) {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return nil, sdk.BadInput(
			"--listen: %q is not HOST:PORT with a port from 0 to 65535, as in %s", address, defaultListen)
	}

	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if _, isUnknown := errors.AsType[*net.DNSError](err); isUnknown || errors.Is(err, syscall.EADDRNOTAVAIL) {
		return nil, sdk.BadInput("--listen: %v; give a name or an address of this machine", err)
	}
	if err != nil {
		return nil, fmt.Errorf("--listen: %w; choose another address or port, or port 0 for a free one", err)
	}
	return listener, nil
}

// reach is who can get to a server, and by what names.
type reach struct {
	address string // to open in a browser
	hosts   browse.Hosts
	warning string
}

// reachOf goes by the address that was bound, since a name may stand for any.
func reachOf(s serving, bound netip.AddrPort, machine string) reach {
	ip := bound.Addr().Unmap()
	asked, _, _ := net.SplitHostPort(s.listen)
	found := reach{hosts: browse.Hosts{Names: append([]string{asked}, s.allowedHosts...)}}

	if !ip.IsLoopback() {
		found.hosts.AnyAddress = true
		found.hosts.Names = append(found.hosts.Names, machine)
		found.warning = fmt.Sprintf("listening on %s, beyond loopback, with no login and no encryption: "+
			"whoever can reach this port can read the whole trail. "+
			"Put it behind a proxy that signs people in.", s.listen)
	}

	if ip.IsUnspecified() {
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	address := url.URL{Scheme: "http", Host: netip.AddrPortFrom(ip, bound.Port()).String(), Path: "/"}
	found.address = address.String()
	return found
}

func checkHostNames(names []string) error {
	for _, name := range names {
		if name == "" || strings.ContainsAny(name, "/*, ") {
			return sdk.BadInput("--allow-host: %q is no host name; give one whole name, as in risk.example.com", name)
		}
	}
	return nil
}

func readHolidays(path string) (ledger.Holidays, error) {
	if path == "" {
		return nil, nil
	}

	text, err := os.ReadFile(path)
	if err != nil {
		return nil, sdk.BadInput("--holidays: %v", err)
	}

	holidays := ledger.Holidays{}
	for k, line := range strings.Split(strings.TrimPrefix(string(text), "\ufeff"), "\n") {
		line, _, _ = strings.Cut(line, "#")
		date := sdk.Date(strings.TrimSpace(line))
		if date == "" {
			continue
		}

		if _, err := date.Time(); err != nil {
			return nil, sdk.BadInput("--holidays: %s, line %d: %.40q is no date; "+
				"write one YYYY-MM-DD to a line, and any remark after #", path, k+1, date)
		}
		holidays[date] = true
	}
	return holidays, nil
}
