// Package storetest is the one contract suite that every store must pass.
package storetest

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
)

const (
	long  = time.Hour
	brief = 50 * time.Millisecond
)

var (
	must  = testenv.Must
	epoch = time.Date(2026, time.March, 2, 8, 0, 0, 123456000, time.UTC)
)

// Run checks a store. The tests share it, each under names of its own.
func Run(t *testing.T, s store.Store) {
	for name, test := range map[string]func(*testing.T, store.Store){
		"apps":                        testApps,
		"deleting an app":             testDeleteApp,
		"links":                       testLinks,
		"listing links":               testListLinks,
		"codes that differ in case":   testSpellings,
		"shares":                      testShares,
		"racing for a code":           testRaceForCode,
		"values":                      testValues,
		"sightings":                   testSightings,
		"neighbours":                  testNeighbours,
		"a crowded address":           testCrowdedAddress,
		"expiry":                      testExpiry,
		"answers are stable":          testStableAnswers,
		"claims":                      testClaims,
		"racing for a click":          testRaceForClick,
		"racing retries":              testRacingRetries,
		"deleting an install":         testDeleteInstall,
		"feed":                        testFeed,
		"the feed misses no writer":   testFeedUnderWrites,
		"edits lose no change":        testEdits,
		"whole sets of counters":      testCounterSets,
		"a closed space":              testClosedSpace,
		"records are counted once":    testAdditions,
		"a write needs its basis":     testBasis,
		"events":                      testEvents,
		"an install in use lives on":  testRenewal,
		"an event before its install": testEarlyEvent,
		"deleting events":             testDeleteEvents,
		"erasing keeps the claim":     testKeepClaim,
		"a full set overflows":        testOverflow,
		"scanning counters":           testEachCount,
		"counters by name":            testNamedCounts,
		"counters":                    testCounters,
		"claims follow a plain model": testClaimModel,
	} {
		t.Run(name, func(t *testing.T) { test(t, s) })
	}
}

func unique() string { return strings.ToLower(rand.Text()[:12]) }

func newApp() *link.App {
	return &link.App{ID: unique(), Name: "商店 🛒", Scheme: "shop", Timezone: "UTC", Matching: link.DefaultMatching(), CreatedAt: epoch}
}

func newLink(app, code string, age int) *link.Link {
	return &link.Link{App: app, Code: code, Path: "item/42", Params: map[string]string{"q": "红 +&#;%"}, CreatedAt: epoch.Add(time.Duration(age) * time.Microsecond)}
}

func newAddress() (address store.Address) {
	copy(address[:], unique())
	return address
}

func guess(click uuid.UUID) *store.Claim { return &store.Claim{Click: click, At: epoch, Keep: long} }

func exact(click uuid.UUID) *store.Claim {
	return &store.Claim{Click: click, Exact: true, At: epoch, Keep: long}
}

func answer(app, id string, claim *store.Claim, text string) store.Install {
	return store.Install{App: app, ID: id, Claim: claim, Keep: long, Data: store.Encode(text)}
}

func text(data json.RawMessage) (text string) {
	_ = json.Unmarshal(data, &text)
	return text
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

// got takes a call's two results and fails the test on the error.
func got[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		must(t, err)
		return value
	}
}

func errorOf[T any](_ T, err error) error { return err }

func wantError(t *testing.T, what string, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("%s: got error %v, want %v", what, err, want)
	}
}
