package storetest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
)

func testApps(t *testing.T, s store.Store) {
	ctx, app := t.Context(), newApp()
	wantError(t, "before it is put", errorOf(s.App(ctx, app.ID)), store.ErrNotFound)
	must(t, s.PutApp(ctx, newApp()))
	must(t, s.PutApp(ctx, app))
	app.Name = "Renamed"
	must(t, s.PutApp(ctx, app))
	same(t, "app", got(s.App(ctx, app.ID))(t), app)

	all := got(s.Apps(ctx))(t)
	byID := func(a, b *link.App) int { return strings.Compare(a.ID, b.ID) }
	if _, listed := slices.BinarySearchFunc(all, app, byID); !listed || !slices.IsSortedFunc(all, byID) {
		t.Errorf("the list is unsorted, or lacks the app: %v", all)
	}
}

func testDeleteApp(t *testing.T, s store.Store) {
	ctx, doomed, kept := t.Context(), newApp(), newApp()
	kept.ID = doomed.ID + "-2"
	for _, app := range []*link.App{doomed, kept} {
		must(t, s.PutApp(ctx, app))
		got(s.AddLinks(ctx, []*link.Link{newLink(app.ID, app.ID, 0)}))(t)
		save(t, s, answer(app.ID, "install", nil, "miss"))
		counts := store.Counts{CounterSet: store.CounterSet{App: app.ID, Name: "set"}, Amounts: map[string]int64{"n": 1}}
		must(t, s.Increment(ctx, store.Increment{Writer: unique(), Sequence: 1, Counts: []store.Counts{counts}}))
	}
	must(t, s.DeleteApp(ctx, doomed.ID))
	wantError(t, "deleting again", s.DeleteApp(ctx, doomed.ID), store.ErrNotFound)

	for app, left := range map[string]bool{doomed.ID: false, kept.ID: true} {
		feed, _ := readFeed(t, s, store.FeedQuery{App: app, Limit: 9})
		same(t, "what is left of "+app, []bool{
			errorOf(s.App(ctx, app)) == nil,
			errorOf(s.Link(ctx, app)) == nil,
			len(got(s.Links(ctx, store.LinkQuery{App: app, Limit: 9}))(t)) > 0,
			errorOf(s.InstallData(ctx, app, "install")) == nil,
			len(feed) > 0,
			len(got(s.Counts(ctx, []store.CounterSet{{App: app, Name: "set"}}))(t)[0]) > 0,
		}, slices.Repeat([]bool{left}, 6))
	}
}

func testLinks(t *testing.T, s store.Store) {
	ctx, app, other, code := t.Context(), unique(), unique(), unique()
	l := newLink(app, code, 0)
	wantError(t, "replacing a missing link", s.ReplaceLink(ctx, l), store.ErrNotFound)
	added := got(s.AddLinks(ctx, []*link.Link{l, newLink(other, code, 1), newLink(app, code, 2)}))(t)
	same(t, "added", added, []bool{true, false, false})

	l.Title = "Edited"
	must(t, s.ReplaceLink(ctx, l))
	same(t, "link", got(s.Link(ctx, code))(t), l)
	same(t, "the app's links", got(s.Links(ctx, store.LinkQuery{App: app, Limit: 1}))(t), []*link.Link{l})
	same(t, "the other app's links", len(got(s.Links(ctx, store.LinkQuery{App: other, Limit: 9}))(t)), 0)

	must(t, s.DeleteLink(ctx, code))
	wantError(t, "after deletion", errorOf(s.Link(ctx, code)), store.ErrNotFound)
	wantError(t, "deleting again", s.DeleteLink(ctx, code), store.ErrNotFound)
	same(t, "the code is free", got(s.AddLinks(ctx, []*link.Link{newLink(other, code, 3)}))(t), []bool{true})
}

func testListLinks(t *testing.T, s store.Store) {
	ctx, app := t.Context(), unique()
	var links, custom []*link.Link
	for i := range 1200 {
		// Pairs share a creation time, as the links of one bulk upload do.
		l := newLink(app, fmt.Sprintf("7k%s%04d", app[:3], i), i/2)
		if i%100 == 0 {
			l.CustomCode = true
			custom = append(custom, l)
		}
		links = append(links, l)
	}
	got(s.AddLinks(ctx, links))(t)
	for customOnly, want := range map[bool][]*link.Link{false: links, true: custom} {
		var listed []*link.Link
		for query := (store.LinkQuery{App: app, CustomOnly: customOnly, Limit: 7 + len(want)/5}); ; {
			page := got(s.Links(ctx, query))(t)
			listed = append(listed, page...)
			if len(page) < query.Limit {
				break
			}
			query.After = store.LinkPosition(page[len(page)-1])
		}
		slices.Reverse(listed)
		same(t, "listed, oldest first", listed, want)
	}
}

// race runs contenders at once and returns how many report a win.
func race(t *testing.T, contenders int, try func(i int) (won bool, err error)) int {
	var wins atomic.Int64
	var all sync.WaitGroup
	for i := range contenders {
		all.Go(func() {
			won, err := try(i)
			if err != nil {
				t.Error(err)
			} else if won {
				wins.Add(1)
			}
		})
	}
	all.Wait()
	return int(wins.Load())
}

func testRaceForCode(t *testing.T, s store.Store) {
	app, code := unique(), unique()
	same(t, "winners", race(t, 20, func(i int) (bool, error) {
		added, err := s.AddLinks(t.Context(), []*link.Link{newLink(app, code, i)})
		return err == nil && added[0], err
	}), 1)
	same(t, "listed", len(got(s.Links(t.Context(), store.LinkQuery{App: app, Limit: 99}))(t)), 1)
}

func testValues(t *testing.T, s store.Store) {
	ctx, folder := t.Context(), unique()+"/_%*"
	wantError(t, "before it is set", errorOf(s.Value(ctx, folder+"a")), store.ErrNotFound)
	same(t, "winners of a lock", race(t, 20, func(int) (bool, error) { return s.AddValue(ctx, folder+"lock", nil, long) }), 1)
	same(t, "an empty value", len(got(s.Value(ctx, folder+"lock"))(t)), 0)

	same(t, "added", got(s.AddValue(ctx, folder+"a", []byte("first"), 0))(t), true)
	same(t, "added again", got(s.AddValue(ctx, folder+"a", []byte("second"), 0))(t), false)
	must(t, s.SetValue(ctx, folder+"b", []byte("old"), 0))
	must(t, s.SetValue(ctx, folder+"b", []byte{0, 255}, 0))
	must(t, s.SetValue(ctx, folder[:len(folder)-1]+"elsewhere", []byte("x"), 0))
	same(t, "kept for good", got(s.ValuesUnder(ctx, folder))(t), map[string][]byte{folder + "a": []byte("first"), folder + "b": {0, 255}})
	first, second := store.Value{Name: folder + "a", Value: []byte("first")}, store.Value{Name: folder + "b", Value: []byte{0, 255}}
	same(t, "a short page", got(s.ValuesAfter(ctx, folder, "", 5))(t), []store.Value{first, second})
	same(t, "the first page", got(s.ValuesAfter(ctx, folder, "", 1))(t), []store.Value{first})
	same(t, "the second page", got(s.ValuesAfter(ctx, folder, "a", 1))(t), []store.Value{second})
	same(t, "after the last page", len(got(s.ValuesAfter(ctx, folder, "b", 1))(t)), 0)

	must(t, s.DeleteValue(ctx, folder+"a"))
	wantError(t, "after deletion", errorOf(s.Value(ctx, folder+"a")), store.ErrNotFound)
	same(t, "left", len(got(s.ValuesUnder(ctx, folder))(t)), 1)
}

func testCounters(t *testing.T, s store.Store) {
	ctx, app := t.Context(), unique()
	var sets []store.CounterSet
	var counts []store.Counts
	for i := range 40 {
		sets = append(sets, store.CounterSet{App: app, Name: fmt.Sprintf("春节 }:{ %d", i)})
		counts = append(counts, store.Counts{CounterSet: sets[i], Amounts: map[string]int64{"up": int64(i), "down": -1}})
	}
	one, other := unique(), unique()
	for _, increment := range []store.Increment{{Writer: one, Sequence: 1}, {Writer: one, Sequence: 1}, {Writer: other, Sequence: 1}, {Writer: one, Sequence: 2}, {Writer: one, Sequence: 1}} {
		increment.Counts = counts
		must(t, s.Increment(ctx, increment))
	}
	read := got(s.Counts(ctx, append(sets, store.CounterSet{App: app, Name: "missing"})))(t)
	for i := range sets {
		same(t, "three increments and two repeats", read[i], map[string]int64{"up": int64(3 * i), "down": -3})
	}
	same(t, "a missing set", read[len(sets)], map[string]int64{})
}

func testSpellings(t *testing.T, s store.Store) {
	ctx, app, lower := t.Context(), unique(), "ab"+unique()
	first, second := "Ab"+lower[2:], "aB"+lower[2:]
	spellings := func() []string { return slices.Sorted(slices.Values(got(s.Spellings(ctx, lower))(t))) }
	links := []*link.Link{newLink(app, lower, 0), newLink(app, first, 1), newLink(app, second, 2), newLink(app, first+"c", 3)}
	same(t, "added", got(s.AddLinks(ctx, links))(t), []bool{true, true, true, true})
	same(t, "the exact link", got(s.Link(ctx, second))(t), links[2])
	same(t, "spellings", spellings(), []string{first, second})

	must(t, s.EditLink(ctx, first, func(*link.Link) (*link.Link, error) { return nil, nil }))
	same(t, "after a deletion", spellings(), []string{second})
	must(t, s.EmptySpace(ctx, app, func(int) {}))
	same(t, "after the app's", len(spellings()), 0)
}

func testShares(t *testing.T, s store.Store) {
	ctx, app, other := t.Context(), unique(), unique()
	newShare := func(app string, keep time.Duration) *link.Link {
		share := &link.Share{Template: "product", Params: map[string]string{"q": "红 +&#;%?"}, KeptUntil: time.Now().Add(keep).Truncate(time.Second).UTC()}
		return &link.Link{App: app, Code: unique()[:link.DefaultCodeLength], CreatedAt: epoch, Share: share}
	}
	codesOf := func(app string) (codes []string) {
		must(t, s.EachShare(ctx, app, func(shares []*link.Link) error {
			for _, share := range shares {
				codes = append(codes, share.Code)
			}
			return nil
		}))
		return slices.Compact(slices.Sorted(slices.Values(codes)))
	}
	keepUntil := func(l *link.Link, end time.Time) {
		must(t, s.EditLink(ctx, l.Code, func(l *link.Link) (*link.Link, error) {
			l.Share.KeptUntil = end
			return l, nil
		}))
	}
	isGone := func(l *link.Link) func() bool {
		return func() bool { return errors.Is(errorOf(s.Link(ctx, l.Code)), store.ErrNotFound) }
	}

	plain, carded, foreign, template := newShare(app, long), newShare(app, long), newShare(other, long), newLink(app, unique()[:link.DefaultCodeLength], 0)
	carded.Share.Card, carded.Share.Disabled = link.Card{Title: "茶 {x} ?", ImageURL: "https://img.shop.example/1.jpg"}, true
	links, want := []*link.Link{plain, carded, foreign, template}, []string{plain.Code, carded.Code}
	for range 1200 {
		links = append(links, newShare(app, long))
		want = append(want, links[len(links)-1].Code)
	}
	got(s.AddLinks(ctx, links))(t)
	same(t, "a share", got(s.Link(ctx, plain.Code))(t), plain)
	same(t, "a share with a card", got(s.Link(ctx, carded.Code))(t), carded)
	same(t, "the app's list", got(s.Links(ctx, store.LinkQuery{App: app, Limit: 9}))(t), []*link.Link{template})
	same(t, "the app's shares", codesOf(app), slices.Sorted(slices.Values(want)))

	renewed, unused := newShare(app, 3*time.Second), newShare(app, 3*time.Second)
	got(s.AddLinks(ctx, []*link.Link{renewed, unused}))(t)
	keepUntil(renewed, time.Now().Add(long))
	keepUntil(plain, time.Now())
	testenv.Eventually(t, "a share that is not renewed goes", isGone(unused))
	testenv.Eventually(t, "an edit moves a share's end", isGone(plain))
	got(s.Link(ctx, renewed.Code))(t)

	must(t, s.EmptySpace(ctx, app, func(int) {}))
	same(t, "after the app's deletion", len(codesOf(app)), 0)
	same(t, "the other app's shares", codesOf(other), []string{foreign.Code})
}
