//go:build all

package e2e

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

func TestAlertsFireForABadServerAndNotForAGoodOne(t *testing.T) {
	t.Parallel()
	runIn(t, "testdata", nil, testenv.Tool(t, "promtool"), "test", "rules", "alerts_test.yaml")
}

func TestAlertsUseMetricsThatExist(t *testing.T) {
	t.Parallel()
	ports, metrics := freePorts(t), testenv.FreeAddress(t)
	s := serveHTTPS(t, testenv.StartPebble(t, ports), ports, "--metrics-listen="+metrics, "--webhook-allow=127.0.0.0/8")
	s.PutApp("shop")
	s.Admin().Post("/v1/apps/shop/webhooks", object{"url": "http://" + testenv.FreeAddress(t), "events": []string{"install.matched"}}).Want(http.StatusCreated)
	scraper := testserver.NewClient(t, "http://"+metrics)
	for _, name := range regexp.MustCompile(`deferlink_\w+`).FindAllString(shipped(t, "alerts.yaml"), -1) {
		sample := regexp.MustCompile(`(?m)^` + name + `[{ ]`)
		testenv.Eventually(t, "the server reports "+name, func() bool { return sample.Match(scraper.Get("/metrics").Body) })
	}
}

func TestSystemdAcceptsTheUnits(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	args := []string{"verify"}
	for _, name := range []string{"deferlink.service", "deferlink-backup.service", "deferlink-backup.timer"} {
		unit := strings.ReplaceAll(shipped(t, name), "/usr/local/bin/deferlink", testenv.Binary(t))
		testenv.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(unit), 0o600))
		args = append(args, "./"+name)
	}
	// It only warns of a setting that it does not know.
	if output := runIn(t, folder, nil, testenv.Tool(t, "systemd-analyze"), args...); strings.Contains(output, "deferlink") {
		t.Error(output)
	}
}

// runBackupUnit runs the unit's commands as systemd would, up to the first that fails.
func runBackupUnit(t *testing.T, workingFolder, backups string, env []string) error {
	unit := shipped(t, "deferlink-backup.service",
		"/usr/local/bin/deferlink", testenv.Binary(t), "/var/lib/deferlink-backups", backups, "$$", "$", "%%", "%")
	for _, line := range regexp.MustCompile(`(?m)^ExecStart=(.+)`).FindAllStringSubmatch(unit, -1) {
		command := exec.Command(testenv.Tool(t, "sh"), "-c", line[1])
		command.Dir, command.Env = workingFolder, append(os.Environ(), env...)
		if output, err := command.CombinedOutput(); err != nil {
			t.Logf("%s", output)
			return err
		}
	}
	return nil
}

func TestTheBackupUnitKeepsAnExportThatRestores(t *testing.T) {
	t.Parallel()
	redis := testenv.StartRedis(t)
	for name, storeSetting := range map[string]string{"sqlite": "DEFERLINK_LOG_LEVEL=info", "redis": "DEFERLINK_REDIS=" + redis.URL()} {
		t.Run(name, func(t *testing.T) {
			folder, backups, restored := t.TempDir(), t.TempDir(), "--data="+t.TempDir()
			env := []string{storeSetting, "DEFERLINK_ADMIN_KEY=" + testserver.AdminKey}
			s := serve(t, testenv.Binary(t), folder, env...)
			s.PutApp("shop")
			testenv.Must(t, runBackupUnit(t, folder, backups, env))
			code := s.AddLink("shop")
			testenv.Must(t, runBackupUnit(t, folder, backups, env))

			s.Kill()
			testenv.Must(t, redis.Do("flushall").Err())
			testenv.Must(t, os.RemoveAll(filepath.Join(folder, "data")))
			if runBackupUnit(t, folder, backups, env) == nil {
				t.Error("the backup of a store that has lost its data succeeded")
			}

			latest, err := os.Stat(filepath.Join(backups, "latest.jsonl"))
			testenv.Must(t, err)
			days, err := filepath.Glob(filepath.Join(backups, "day-[1-7].jsonl"))
			testenv.Must(t, err)
			// There are two if midnight came between the backups.
			for _, day := range days {
				kept, err := os.Stat(day)
				testenv.Must(t, err)
				if os.SameFile(kept, latest) {
					testenv.Succeed(t, "", "import", restored, day)
				}
			}
			testserver.StartBinary(t, restored).Admin().Get("/v1/apps/shop/links/" + code).Want(http.StatusOK)
		})
	}
}
