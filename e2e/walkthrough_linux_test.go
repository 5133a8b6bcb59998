package e2e

import (
	"strings"
	"testing"
)

func TestTheWalkThrough(t *testing.T) {
	const page = "docs/walkthrough.md"
	f := newFolder(t)
	f.env = append(f.env, "HOME="+f.path("home"))
	f.copyExamples("home/.local/share/riskpipe/pipelines")

	f.follow(page)
	f.contains(f.read("out/report-2024-06-27.html"), "359,720", "The largest holdings", "2023-10-18")

	crontab := codeBlocks(f, page, "crontab")[0]
	line, onWeekdays := strings.CutPrefix(crontab, "30 18 * * 1-5")
	if !onWeekdays || strings.Count(line, "%") != strings.Count(line, `\%`) {
		t.Fatalf("not at 18:30 on weekdays, or cut short by a bare %%: %s", crontab)
	}
	line = strings.NewReplacer("/usr/local/bin", binDir, "/srv/risk", f.dir, `\%`, "%").Replace(line)

	// The page promises that a new column, or a total that does not add up, still stops the job.
	const monday, tuesday = "data/broker/positions-2024-06-24.csv", "data/broker/positions-2024-06-25.csv"
	f.write(monday, strings.ReplaceAll(f.read(monday), "Implied Vol\n", "Implied Vol,Accrued\n"))
	f.write(monday, strings.ReplaceAll(f.read(monday), ",18%\n", ",18%,12\n"))
	f.write(tuesday, strings.ReplaceAll(f.read(tuesday), "$9,023,500.00", "$9,923,500.00"))

	for date, want := range map[string]string{
		"2024-06-24": "riskpipe: exit 2\n",
		"2024-06-25": "riskpipe: exit 2\n",
		"2024-06-27": "",
		"2024-06-28": "riskpipe: exit 4\n",
		"2024-07-01": "riskpipe: exit 2\n",
	} {
		if mail, _ := f.shellAt(date+"T18:30:00+09:00", line); mail != want {
			t.Errorf("on %s cron would mail %q, want %q; the log has:\n%s", date, mail, want, f.read("riskpipe.log"))
		}
	}
	f.contains(f.read("riskpipe.log"), `"Accrued" is not used`, "suspect-total", "positions-2024-07-01.csv")
}
