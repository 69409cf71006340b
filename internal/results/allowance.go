package results

import (
	"hash/maphash"
	"slices"
	"sync"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// Requests without a key choose the names of counters that are kept for good. So each server lets an app's traffic
// add only so many bytes of new counters a day. Beyond that, it is counted in less detail, and reports say so.

// DefaultDetailPerDay is the allowance of clicks, in bytes. It has room for about half a million new inviters.
const DefaultDetailPerDay = 64 << 20

// Omission says how much detail something was counted without. Each value omits what those before it do. They are stored.
type Omission int

// The omissions. The app's own totals are never omitted.
const (
	OmitNothing Omission = iota
	// OmitValues leaves out the values of reported parameters, and the results of a batch's single links.
	OmitValues
	// OmitRows leaves out all breakdowns, and campaigns that visitors name.
	OmitRows
	// OmitLink leaves out the totals of the link, its batch and its campaign. It befalls only events.
	OmitLink
)

// Traffic is a kind of request. Each has allowances of its own, so that a flood of one leaves room for the others.
type Traffic int

// The kinds of traffic. Verified events are none of them, since they need no allowance.
const (
	visits Traffic = iota
	batchVisits
	Launches
	UnverifiedEvents
)

// What a new counter or set is charged, in bytes, besides its name.
const (
	counterCost = 48
	setCost     = 200
	// breakdownSetCost is far above the true size. Real traffic makes some hundreds of these sets
	// a day, while events of odd currencies and days make ten each, and reports must read them all.
	breakdownSetCost = 4 << 10
)

// allowances is what each app has used today on this server.
type allowances struct {
	perDay int64
	now    func() time.Time

	mu   sync.Mutex
	day  int64
	used map[allowanceKey]int64
	// A counter or a set is charged only the first time. The sets are apart, so that a flood of counters cannot displace them.
	counters, sets recentHashes
}

type allowanceKey struct {
	space    string
	traffic  Traffic
	omission Omission
}

func newAllowances(perDay int64, now func() time.Time) *allowances {
	return &allowances{
		perDay: perDay, now: now, used: make(map[allowanceKey]int64),
		counters: recentHashes{buckets: 1 << 17}, sets: recentHashes{buckets: 1 << 14},
	}
}

func (a *allowances) size(key allowanceKey) int64 {
	if key.omission == OmitNothing && (key.traffic == visits || key.traffic == batchVisits) {
		return a.perDay
	}
	return a.perDay / 4
}

// take charges an allowance for those of some additions that are new, and reports whether they all fit. If not, it charges nothing.
func (a *allowances) take(key allowanceKey, additions []store.Addition) bool {
	type hashes struct{ set, counter uint64 }
	var fresh []hashes
	var cost int64

	a.mu.Lock()
	defer a.mu.Unlock()
	for _, addition := range additions {
		if addition.Keep > 0 {
			continue
		}
		set := maphash.Comparable(hashSeed, addition.CounterSet)
		counter := set ^ maphash.String(hashSeed, addition.Counter)
		if a.counters.has(counter) {
			continue
		}
		fresh = append(fresh, hashes{set, counter})
		cost += counterCost + int64(len(addition.Counter))
		if !a.sets.has(set) {
			cost += costOfSet(addition)
		}
	}
	if cost == 0 {
		return true
	}
	day := a.now().Unix() / (24 * 60 * 60)
	if day != a.day {
		a.day = day
		clear(a.used)
	}
	if a.used[key]+cost > a.size(key) {
		return false
	}
	a.used[key] += cost
	for _, h := range fresh {
		a.sets.add(h.set)
		a.counters.add(h.counter)
	}
	return true
}

func costOfSet(addition store.Addition) int64 {
	if addition.Limit > 0 {
		return breakdownSetCost
	}
	return setCost + int64(len(addition.Name))
}

// Admit calls list with ever greater omissions, until the app's allowances have room for its additions. It returns those of the last call.
func (r *Results) Admit(app *link.App, traffic Traffic, list func(Omission) []store.Addition) []store.Addition {
	most := OmitRows
	if traffic == UnverifiedEvents {
		most = OmitLink
	}
	for omission := range most {
		additions := list(omission)
		if r.allowances.take(allowanceKey{app.Space(), traffic, omission}, additions) {
			return additions
		}
	}
	return list(most)
}

var hashSeed = maphash.MakeSeed()

// recentHashes is a set of fixed size that forgets old members. What it has forgotten is charged again, which errs on the safe side.
type recentHashes struct {
	buckets uint64
	// table is made at the first use. A bucket has the upper halves of its hashes, newest first.
	table [][8]uint32
}

func (r *recentHashes) find(hash uint64) (bucket []uint32, tag uint32) {
	if r.table == nil {
		r.table = make([][8]uint32, r.buckets)
	}
	// The last bit is set because 0 is an empty place.
	return r.table[hash%r.buckets][:], uint32(hash>>32) | 1
}

func (r *recentHashes) has(hash uint64) bool { return slices.Contains(r.find(hash)) }

func (r *recentHashes) add(hash uint64) {
	bucket, tag := r.find(hash)
	if !slices.Contains(bucket, tag) {
		copy(bucket[1:], bucket)
		bucket[0] = tag
	}
}
