//go:build all

package guides

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
)

func TestGuides(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob("../../docs/guides/*.md")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no guides: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			follow(t, path)
		})
	}
}

func follow(t *testing.T, path string) {
	page, err := os.ReadFile(path)
	testenv.Must(t, err)
	steps, err := parseSteps(page)
	testenv.Must(t, err)

	terminal := openTerminal(t, string(page))
	ran := 0
	for _, s := range steps {
		if s.skip {
			checkSyntax(t, s)
			continue
		}
		terminal.follow(s)
		ran++
	}
	if ran == 0 {
		t.Error("no command of this guide was run")
	}
}

func checkSyntax(t *testing.T, s *step) {
	output, err := exec.Command(testenv.Tool(t, "bash"), "-n", "-c", s.commands).CombinedOutput()
	if err != nil {
		t.Errorf("line %d: %s", s.line, output)
	}
}

// terminal is a reader's bash, in a folder that stands for a fresh clone.
type terminal struct {
	t     *testing.T
	bash  *testenv.Process
	input io.Writer
	// ports has a free port for each one that the page names.
	ports map[string]string
}

const (
	defaultPort = "8080"
	blockEnded  = "[the block has ended]"
	bashExited  = "[bash has exited]"
)

var (
	loopbackPort = regexp.MustCompile(`(?:127\.0\.0\.1|localhost):(\d+)`)
	number       = regexp.MustCompile(`\b\d+\b`)
	needsRoot    = regexp.MustCompile(`\bsudo\b`)
)

func openTerminal(t *testing.T, page string) *terminal {
	ports := map[string]string{defaultPort: freePort(t)}
	for _, match := range loopbackPort.FindAllStringSubmatch(page, -1) {
		if ports[match[1]] == "" {
			ports[match[1]] = freePort(t)
		}
	}
	// Nothing listens at this proxy, so a request to another machine fails without leaving this one.
	proxy := "http://" + testenv.FreeAddress(t)

	command := exec.Command(testenv.Tool(t, "bash"), "-e", "-u", "-o", "pipefail")
	command.Dir = copyOfClone(t)
	command.Env = []string{
		"PATH=" + programs(t) + ":" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "TMPDIR=" + t.TempDir(),
		"DEFERLINK_LISTEN=127.0.0.1:" + ports[defaultPort], "PYTHONUNBUFFERED=1",
		"http_proxy=" + proxy, "https_proxy=" + proxy, "no_proxy=127.0.0.1,localhost", "DEFERLINK_WECHAT_API=" + proxy,
	}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := command.StdinPipe()
	testenv.Must(t, err)
	bash := testenv.Start(t, command)
	// The servers that the page started are in bash's process group.
	t.Cleanup(func() { _ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) })

	_, err = fmt.Fprintf(input, "trap 'echo %q' EXIT\n", bashExited)
	testenv.Must(t, err)
	return &terminal{t: t, bash: bash, input: input, ports: ports}
}

func freePort(t *testing.T) string {
	_, port, err := net.SplitHostPort(testenv.FreeAddress(t))
	testenv.Must(t, err)
	return port
}

// copyOfClone returns a folder with the parts of the repository that guides name.
func copyOfClone(t *testing.T) string {
	dir := t.TempDir()
	for _, name := range []string{"cmd", "deploy", "docs", "examples"} {
		testenv.Must(t, os.CopyFS(filepath.Join(dir, name), os.DirFS(filepath.Join("../..", name))))
	}
	makefile, err := filepath.Abs("../../Makefile")
	testenv.Must(t, err)
	testenv.Must(t, os.Symlink(makefile, filepath.Join(dir, "Makefile")))
	return dir
}

// programs returns a folder with the built programs, and a go command that hands them out.
func programs(t *testing.T) string {
	script, err := filepath.Abs("testdata/go")
	testenv.Must(t, err)
	dir := t.TempDir()
	for _, path := range []string{script, testenv.Binary(t), testenv.Program(t, "./examples/rewards")} {
		testenv.Must(t, os.Symlink(path, filepath.Join(dir, filepath.Base(path))))
	}
	return dir
}

// follow runs a step, and waits for what the page shows.
func (term *terminal) follow(s *step) {
	if needsRoot.MatchString(s.commands) {
		term.t.Fatalf("line %d: mark a block that needs root as skipped", s.line)
	}
	startsServer := strings.Contains(s.commands, " &\n")
	if startsServer && s.shown == "" {
		term.t.Fatalf("line %d: show what the server prints when it is ready, so that readers can wait for it", s.line)
	}
	s.commands = term.withFreePorts(s.commands)
	s.shown = term.withFreePorts(s.shown)

	start := term.run(s)
	testenv.Eventually(term.t, fmt.Sprintf("the block at line %d prints:\n%s", s.line, s.shown), func() bool {
		output := strings.Replace(term.bash.Output()[start:], blockEnded, "", 1)
		if s.printedIn(output) {
			return true
		}
		if s.repeat {
			start = term.run(s)
		} else if !startsServer {
			term.t.Fatalf("line %d: the page shows:\n%s\nbut the block printed:\n%s", s.line, s.shown, output)
		}
		return false
	})
}

// run types a step's commands and waits for the next prompt. It returns where their output starts.
func (term *terminal) run(s *step) int {
	start := len(term.bash.Output())
	_, err := fmt.Fprintf(term.input, "{\n%s} </dev/null\necho; echo %q\n", s.commands, blockEnded)
	testenv.Must(term.t, err)
	testenv.Eventually(term.t, fmt.Sprintf("the block at line %d ends", s.line), func() bool {
		output := term.bash.Output()[start:]
		if strings.Contains(output, bashExited) {
			term.t.Fatalf("line %d: a command failed:\n%s", s.line, output)
		}
		return strings.Contains(output, blockEnded)
	})
	return start
}

func (term *terminal) withFreePorts(text string) string {
	return number.ReplaceAllStringFunc(text, func(digits string) string {
		if port, isPort := term.ports[digits]; isPort {
			return port
		}
		return digits
	})
}
