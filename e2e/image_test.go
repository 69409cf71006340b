//go:build all

package e2e

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

const systemRoots = "/etc/ssl/certs/ca-certificates.crt"

// buildah keeps its images in a folder of the test's, and needs neither a daemon nor a container runtime.
type buildah struct {
	t       *testing.T
	storage string
}

func (b buildah) command(args ...string) *exec.Cmd {
	global := []string{"--storage-driver=vfs", "--root=" + filepath.Join(b.storage, "root"), "--runroot=" + filepath.Join(b.storage, "run")}
	return exec.Command(testenv.Tool(b.t, "buildah"), append(global, args...)...)
}

func (b buildah) run(args ...string) string {
	b.t.Helper()
	return strings.TrimSpace(runIn(b.t, testenv.Root(b.t), nil, testenv.Tool(b.t, "buildah"), b.command(args...).Args[1:]...))
}

// makeGoImage stands in for Go's image, since a test pulls nothing. It has this machine's sh, mkdir and roots,
// and a go that says which module proxy it was given. The toolchain itself is mounted during the build.
func (b buildah) makeGoImage(name string) {
	programs := []string{"/bin/sh", "/bin/mkdir"}
	libraries := regexp.MustCompile(`(/\S+) \(0x`).FindAllStringSubmatch(runIn(b.t, "", nil, "ldd", programs...), -1)
	files := append(programs, systemRoots)
	for _, library := range libraries {
		files = append(files, library[1])
	}
	root := b.t.TempDir()
	slices.Sort(files)
	runIn(b.t, "", nil, "cp", slices.Concat([]string{"--dereference", "--parents"}, slices.Compact(files), []string{root})...)
	script := "#!/bin/sh\necho \"go $1 uses the proxy $GOPROXY\"\nexec /goroot/bin/go \"$@\"\n"
	testenv.Must(b.t, os.WriteFile(filepath.Join(root, "bin", "go"), []byte(script), 0o755))
	testenv.Must(b.t, os.Mkdir(filepath.Join(root, "tmp"), 0o755))

	container := b.run("from", "scratch")
	b.run("copy", container, root, "/")
	b.run("config", "--env=PATH=/bin", "--env=GOROOT=/goroot", "--env=GOCACHE=/gocache", "--env=GOMODCACHE=/gomodcache", container)
	b.run("commit", "--rm", container, name)
}

func TestTheImageBuildsAndServes(t *testing.T) {
	t.Parallel()
	b := buildah{t, t.TempDir()}
	b.makeGoImage("localhost/go")
	build := []string{
		"build", "--isolation=chroot", "--pull-never", "--tag=localhost/deferlink",
		"--build-arg=GO_IMAGE=localhost/go", "--build-arg=GOPROXY=off", "--build-arg=VERSION=v9.9.9",
	}
	// With this machine's caches, the build only has to link.
	for _, variable := range []string{"GOROOT", "GOCACHE", "GOMODCACHE"} {
		folder := strings.TrimSpace(runIn(t, "", nil, "go", "env", variable))
		build = append(build, "--volume="+folder+":/"+strings.ToLower(variable))
	}
	if output := b.run(append(build, ".")...); !strings.Contains(output, "go mod uses the proxy off") {
		t.Errorf("the build did not use its GOPROXY:\n%s", output)
	}

	var image struct {
		OCIv1 struct {
			Config struct {
				User            string
				Entrypoint, Cmd []string
			}
		}
	}
	testenv.Must(t, json.Unmarshal([]byte(b.run("inspect", "--type=image", "localhost/deferlink")), &image))
	config := image.OCIv1.Config
	if config.User != "65532:65532" {
		t.Errorf("the image runs as %q", config.User)
	}
	container := b.run("from", "--pull-never", "localhost/deferlink")
	inContainer := func(args ...string) []string {
		return slices.Concat([]string{"run", "--isolation=chroot", container, "--"}, config.Entrypoint, args)
	}
	if version := b.run(inContainer("version")...); !strings.Contains(version, "v9.9.9") {
		t.Errorf("version is %q", version)
	}

	address := testenv.FreeAddress(t)
	b.run("config", "--env=DEFERLINK_LISTEN="+address, "--env=DEFERLINK_ADMIN_KEY="+testserver.AdminKey,
		"--env=DEFERLINK_TRUSTED_PROXIES=127.0.0.0/8", container)
	server := testenv.Start(t, b.command(inContainer(config.Cmd...)...))
	testenv.Eventually(t, "the image serves", func() bool { return strings.Contains(server.Output(), "/openapi.json") })
	client := testserver.NewClient(t, "http://"+address)
	journey(client)
	// The image has no files but its own, so time zones and a folder for large uploads must come with it.
	client.PutApp("news", object{"timezone": "Asia/Shanghai"})
	client.Admin().Post(shopBatches, largeList).Want(http.StatusCreated)
	server.Signal(syscall.SIGTERM)
	server.Wait()
}
