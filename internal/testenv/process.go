package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// Process is a program that is killed when its test ends.
type Process struct {
	command *exec.Cmd
	output  Output
	exited  chan struct{}
}

// Output collects what is written to it from any goroutine.
type Output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *Output) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(data)
}

func (o *Output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// Start runs a command in the background. Its output is shown if the test fails.
func Start(t testing.TB, command *exec.Cmd) *Process {
	t.Helper()
	p := &Process{command: command, exited: make(chan struct{})}
	command.Stdout, command.Stderr = &p.output, &p.output
	Must(t, command.Start())
	go func() {
		_ = command.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			output := p.Output()
			t.Logf("%s printed:\n%s", filepath.Base(command.Path), output[max(0, len(output)-4000):])
		}
	})
	return p
}

// Output is all that the process has printed, on either stream.
func (p *Process) Output() string { return p.output.String() }

// Signal sends a signal, if the process still runs.
func (p *Process) Signal(signal os.Signal) { _ = p.command.Process.Signal(signal) }

// Wait returns the exit status.
func (p *Process) Wait() int {
	<-p.exited
	return p.command.ProcessState.ExitCode()
}

// Kill is kill -9. It returns once the process is gone.
func (p *Process) Kill() {
	p.Signal(os.Kill)
	p.Wait()
}

// Root returns the repository's folder.
func Root(t testing.TB) string {
	t.Helper()
	goMod, err := exec.Command("go", "env", "GOMOD").Output()
	Must(t, err)
	return filepath.Dir(strings.TrimSpace(string(goMod)))
}

// builds has a function for each program's path, which builds it at the first call.
var builds sync.Map

// Binary returns the path of the built deferlink.
func Binary(t testing.TB) string {
	t.Helper()
	return Program(t, "./cmd/deferlink")
}

// Program builds a main package as a release is built, once for each test program, and returns its path.
// It lives in the repository's ignored .cache folder, where an unchanged one is not linked again.
func Program(t testing.TB, pkg string) string {
	t.Helper()
	folder, err := os.Getwd()
	Must(t, err)
	root := Root(t)
	path := filepath.Join(root, ".cache", "test-binaries", strings.TrimPrefix(folder, root), filepath.Base(pkg))
	build, _ := builds.LoadOrStore(path, sync.OnceValues(func() ([]byte, error) {
		command := exec.Command("go", "build", "-trimpath", "-tags", "nomsgpack", "-o", path, pkg)
		command.Dir, command.Env = root, append(os.Environ(), "CGO_ENABLED=0")
		return command.CombinedOutput()
	}))
	output, err := build.(func() ([]byte, error))()
	if err != nil {
		t.Fatalf("cannot build %s: %v\n%s", pkg, err, output)
	}
	return path
}

// Run runs the binary to its end, and returns what it printed and its exit status.
func Run(t testing.TB, stdin string, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	var out, errOut strings.Builder
	command := exec.Command(Binary(t), args...)
	command.Dir, command.Stdin, command.Stdout, command.Stderr = t.TempDir(), strings.NewReader(stdin), &out, &errOut
	err := command.Run()
	if command.ProcessState == nil {
		t.Fatal(err)
	}
	return out.String(), errOut.String(), command.ProcessState.ExitCode()
}

// Succeed is Run for a command that must exit with 0. It returns the standard output.
func Succeed(t testing.TB, stdin string, args ...string) string {
	t.Helper()
	stdout, stderr, status := Run(t, stdin, args...)
	if status != 0 {
		t.Fatalf("deferlink %v exited with %d: %s", args, status, stderr)
	}
	return stdout
}
