// Command bench measures the built server with wrk, beside a bare gin handler,
// and prints the tables in docs/performance.md. All traffic stays on loopback.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	connections = 64
	// Requests are prepared for these rates. A run that outpaces them fails, since it would repeat some.
	mostClicksPerSecond   = 80_000
	mostLaunchesPerSecond = 40_000
	distinctViews         = 100_000
	poolVisitors          = 250
	fewPendingClicks      = 100_000
	// A page view leaves the store as it was, so its rows can have this many times the rounds, for a steadier median.
	pageRounds = 3
)

type bench struct {
	dir                      string
	seconds, rounds, pending int
	users, qrCodes           int
	appendOnly, metrics      string
	binary                   string
	rows                     regexp.Regexp
	// server is the deferlink that is being measured.
	server *os.Process
}

// A failure panics, so that the deferred calls stop the servers and delete their files.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func main() {
	var b bench
	flag.IntVar(&b.seconds, "seconds", 5, "length of each run")
	flag.IntVar(&b.rounds, "rounds", 3, "runs of each path, and three times as many of a page; the one with the median share is shown")
	flag.IntVar(&b.pending, "pending", 1_000_000, "clicks pending for the large first-launch run")
	flag.IntVar(&b.users, "users", 1_000_000, "installs in the large run that finds a user; each has one")
	flag.IntVar(&b.qrCodes, "qr-codes", 2000, "links in the batch whose QR codes are downloaded")
	flag.StringVar(&b.appendOnly, "appendonly", "no", "Redis's appendonly setting")
	flag.StringVar(&b.metrics, "metrics-listen", "", "passed to the server, for profiling")
	flag.StringVar(&b.binary, "binary", "", "measure this build instead of the checkout's")
	flag.TextVar(&b.rows, "rows", regexp.MustCompile(""), "run only the rows whose names match this `regexp`")
	stores := flag.String("stores", "redis,sqlite", "stores to measure")
	flag.Parse()

	b.dir = must(os.MkdirTemp("", "deferlink-bench-*"))
	defer os.RemoveAll(b.dir)
	if b.binary == "" {
		b.binary = filepath.Join(b.dir, "deferlink")
		build := exec.Command("go", "build", "-tags", "nomsgpack", "-o", b.binary, "./cmd/deferlink")
		build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
		check(build.Run())
	}
	for kind := range strings.SplitSeq(*stores, ",") {
		b.measureStore(kind)
		b.measureUsers(kind)
		b.measureShares(kind)
		b.measureReportPages(kind)
		b.measureQRCodes(kind)
	}
}

func (b *bench) measureStore(kind string) {
	t := new(target)
	defer t.stop()
	b.prepare(t, kind)
	fmt.Printf("\n| %s | Requests/s | Bare gin | Share | Median | 99th | CPU |\n|---|--:|--:|--:|--:|--:|--:|\n", kind)

	const pages, clicks = "Landing page", "Click beacon"
	const personalPages, personalClicks = pages + ", a link for each recipient", clicks + ", a link for each recipient"
	fewPending, manyPending := fmt.Sprintf("First launch, %d pending", fewPendingClicks), fmt.Sprintf("First launch, %d pending", b.pending)
	inCrowd := fmt.Sprintf("The same, in a /24 with %d clicks", poolVisitors)

	twoAddresses := b.twoAddressBytes(t)
	spread := &population{seed: 1}
	b.pageRow(pages, t, spread)

	small := b.row(fewPending, func() run { return b.launches(t, spread, fewPendingClicks) })

	emptier, clicksBefore := t.redisBytes(), t.totals().Clicks
	b.row(clicks, func() run { return b.clicks(t, spread) })
	var large round
	var clickBytes, launchBytes int
	if b.rows.MatchString(manyPending) {
		t.fill(spread, b.pending)
		clickBytes = (t.redisBytes() - emptier) / (t.totals().Clicks - clicksBefore)

		emptier, before := t.redisBytes(), t.totals()
		large = b.row(manyPending, func() run { return b.launches(t, spread, b.pending) })
		after := t.totals()
		launchBytes = (t.redisBytes() - emptier - clickBytes*(after.Clicks-before.Clicks)) / (after.Guessed + after.Organic - before.Guessed - before.Organic)
	}

	if b.rows.MatchString(inCrowd) {
		crowded := &population{seed: 2, pools: max(1, fewPendingClicks/poolVisitors)}
		t.fill(crowded, crowded.pools*poolVisitors)
		b.row(inCrowd, func() run { return b.launches(t, crowded, 0) })
	}

	b.attributionRows(t, spread)

	if b.rows.MatchString(personalPages) || b.rows.MatchString(personalClicks) {
		_, t.links = t.uploadRecipients(distinctViews) // More than the server can cache.
		b.pageRow(personalPages, t, spread)
		b.row(personalClicks, func() run { return b.clicks(t, spread) })
	}

	fmt.Println()
	fmt.Print(twoAddresses)
	for _, note := range t.notes {
		fmt.Println(note)
	}
	b.reportTimes(t)
	fmt.Printf("Peak server memory: %d MB.\n", t.peakMegabytes())
	b.batchFigures(t)
	if b.rows.MatchString(fewPending) && b.rows.MatchString(manyPending) {
		latency := float64(large.ours.median) / float64(small.ours.median)
		fmt.Printf("Median first launch at %d pending over %d: %.2f, or %.2f allowing for the drift of the bare handler.\n",
			b.pending, fewPendingClicks, latency, latency*large.bare.perSecond/small.bare.perSecond)
	}
	if t.redis != nil && b.rows.MatchString(manyPending) {
		fmt.Printf("Redis memory: %d bytes a pending click, %d a first launch.\n", clickBytes, launchBytes)
	}
}

// twoAddressBytes needs an empty Redis: a full one's tables may double meanwhile, for keys that are not these.
func (b *bench) twoAddressBytes(t *target) string {
	const name, clicks = "Redis memory for a pending click with two addresses", 200_000
	if t.redis == nil || !b.rows.MatchString(name) {
		return ""
	}
	before, emptier := t.totals().Clicks, t.redisBytes()
	t.sendAll(0, clicks, t.twoReports)
	wantStored("clicks", t.totals().Clicks-before, run{requests: clicks})
	return fmt.Sprintf("%s: %d bytes.\n", name, (t.redisBytes()-emptier)/clicks)
}

func (b *bench) pageRow(name string, t *target, p *population) {
	if b.rows.MatchString(name) {
		b.writeRequests(distinctViews, func(i int) []byte { return t.view(i, p.address(i)) })
		b.rowOf(pageRounds*b.rounds, name, func() run { return b.wrk(t.address) })
	}
}

type round struct{ ours, bare run }

func (b *bench) row(name string, measure func() run) round { return b.rowOf(b.rounds, name, measure) }

// rowOf alternates between the server and the bare handler, with the same requests, and prints the median round.
// It skips a row that -rows leaves out.
func (b *bench) rowOf(count int, name string, measure func() run) round {
	if !b.rows.MatchString(name) {
		return round{}
	}
	share := func(r round) float64 { return r.ours.perSecond / r.bare.perSecond }
	rounds := make([]round, count)
	for i := range rounds {
		rounds[i].ours = measure()
		rounds[i].bare = b.againstBare(rounds[i].ours.bytesEach)
	}
	slices.SortFunc(rounds, func(x, y round) int { return cmp.Compare(share(x), share(y)) })
	r := rounds[len(rounds)/2]
	fmt.Printf("| %s | %.0f | %.0f | %.2f | %.1f ms | %.1f ms | %d µs |\n", name, r.ours.perSecond, r.bare.perSecond, share(r),
		r.ours.median.Seconds()*1000, r.ours.p99.Seconds()*1000, r.ours.cpuEach.Microseconds())
	return r
}

func (b *bench) clicks(t *target, p *population) run {
	b.writeRequests(mostClicksPerSecond*b.seconds, func(i int) []byte { return t.click(p.clicked+i, p.address(p.clicked+i)) })
	before := t.totals()
	r := b.wrk(t.address)
	stored := t.totals().Clicks - before.Clicks
	wantStored("clicks", stored, r)
	p.clicked += stored
	return r
}

// launches alternates between a visitor with a pending click and one who never clicked.
func (b *bench) launches(t *target, p *population, pending int) run {
	t.fill(p, pending)
	const neverClicked = 1 << 30
	b.writeRequests(min(mostLaunchesPerSecond*b.seconds, 2*(p.clicked-p.launched)), func(i int) []byte {
		visitor := p.launched + i/2 + i%2*neverClicked
		return t.launch(visitor, p.address(visitor))
	})
	before := t.totals()
	r := b.wrk(t.address)
	after := t.totals()
	matched := after.Guessed - before.Guessed
	answered := matched + after.Organic - before.Organic
	wantStored("first launches", answered, r)
	// In a crowd, some who clicked rightly get no answer.
	if share := float64(matched) / float64(answered); share > 0.55 || share < 0.45 && p.pools == 0 {
		check(fmt.Errorf("%.2f of the first launches matched, not half", share))
	}
	p.launched += answered/2 + connections
	return r
}

// wantStored allows for the requests that were under way when wrk stopped.
func wantStored(what string, stored int, r run) {
	if stored < r.requests || stored > r.requests+connections {
		check(fmt.Errorf("%d %s were answered and %d stored", r.requests, what, stored))
	}
}
