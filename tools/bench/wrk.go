package main

import (
	"bufio"
	_ "embed"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

//go:embed requests.lua
var requestsScript []byte

// run is what one run of wrk measured.
type run struct {
	requests, bytesEach int
	perSecond           float64
	median, p99         time.Duration
	// cpuEach is the CPU time that deferlink took for a request. It depends least on what else the machine does.
	cpuEach time.Duration
}

// writeRequests prepares the file that wrk sends from.
func (b *bench) writeRequests(count int, request func(i int) []byte) {
	check(os.WriteFile(filepath.Join(b.dir, "requests.lua"), requestsScript, 0o600))
	file := must(os.Create(filepath.Join(b.dir, "requests")))
	out := bufio.NewWriter(file)
	for i := range count {
		text := request(i)
		fmt.Fprintf(out, "%d\n%s", len(text), text)
	}
	check(out.Flush())
	check(file.Sync()) // Otherwise the kernel would write it out during the run.
	check(file.Close())
}

func (b *bench) wrk(address string) (r run) {
	command := exec.Command("wrk", "--threads=1", "--connections="+strconv.Itoa(connections), fmt.Sprintf("--duration=%ds", b.seconds),
		"--script=requests.lua", "http://"+address, "--", "requests")
	command.Dir = b.dir
	log.Print("wrk starts on ", address)
	cpuBefore := cpuTime(b.server)
	output := string(must(command.Output()))
	cpu := cpuTime(b.server) - cpuBefore
	var micros, bytes, failures, median, p99 int
	_, result, _ := strings.Cut(output, "RESULT")
	must(fmt.Sscan(result, &r.requests, &micros, &bytes, &failures, &median, &p99))
	if failures > 0 || r.requests == 0 {
		check(fmt.Errorf("%d requests failed:\n%s", failures, output))
	}
	r.perSecond, r.bytesEach = float64(r.requests)/float64(micros)*1e6, bytes/r.requests
	r.median, r.p99 = time.Duration(median)*time.Microsecond, time.Duration(p99)*time.Microsecond
	r.cpuEach = cpu / time.Duration(r.requests)
	return r
}

// cpuTime is what a process has used so far, in its own code and in the kernel. It needs Linux.
func cpuTime(process *os.Process) time.Duration {
	const userField, systemField, tick = 11, 12, 10 * time.Millisecond
	_, afterName, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", process.Pid)))), ") ")
	fields := strings.Fields(afterName)
	return time.Duration(must(strconv.Atoi(fields[userField]))+must(strconv.Atoi(fields[systemField]))) * tick
}
