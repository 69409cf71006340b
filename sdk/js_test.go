//go:build sdk

package sdk_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

func run(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	command := exec.Command(testenv.Tool(t, program), args...)
	var stderr strings.Builder
	command.Dir, command.Stderr = dir, &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

// nodeProject returns the folder of an app that has installed the packed module.
func nodeProject(t *testing.T) string {
	project := t.TempDir()
	testenv.Must(t, os.CopyFS(project, os.DirFS("js/test")))
	testenv.Must(t, os.WriteFile(filepath.Join(project, "package.json"), []byte("{}"), 0o600))
	offline := []string{"--offline", "--no-audit", "--no-fund", "--no-update-notifier", "--cache", t.TempDir()}
	tarball := run(t, "js", "npm", append(offline, "pack", "--pack-destination", project)...)
	run(t, project, "npm", append(offline, "install", "./"+tarball)...)
	return project
}

// typeCheck returns tsc's complaints about an app's file, or "".
func typeCheck(t *testing.T, project, file string) string {
	tsc := testenv.Tool(t, filepath.Join(testenv.Root(t), "node_modules/.bin/tsc"))
	command := exec.Command(tsc, "--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", file)
	command.Dir = project
	if output, err := command.CombinedOutput(); err != nil {
		return string(output) + err.Error()
	}
	return ""
}

func nodeDriver(t *testing.T, project string) driver {
	return driver{testenv.Tool(t, "node"), filepath.Join(project, "driver.mjs")}
}

func TestJavaScript(t *testing.T) {
	project := nodeProject(t)
	node := nodeDriver(t, project)

	t.Run("its types reach an app", func(t *testing.T) {
		if complaints := typeCheck(t, project, "consumer.mts"); complaints != "" {
			t.Error(complaints)
		}
	})
	t.Run("an APK's token is passed on", func(t *testing.T) {
		s := testserver.Start(t, testserver.SQLite(t))
		s.PutApp("shop")
		a := install(t, node, s.URL, phoneAddress)
		a.APKToken = s.Token(testserver.Pixel(), s.AddLink("shop"))
		a.want(a.firstLaunch(), "apk", item)
	})
	t.Run("with web APIs", func(t *testing.T) { behavesAlike(t, node) })
	t.Run("without them", func(t *testing.T) { behavesAlike(t, append(node, "bare")) })
}
