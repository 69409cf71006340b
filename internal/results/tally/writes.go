package tally

import (
	"maps"
	"slices"

	"github.com/deferlink/deferlink/store"
)

// These keep one write from holding up the store's other callers.
const (
	setsPerWrite     = 200
	countersPerWrite = 1000
)

// splitIntoWrites never puts one set in a write twice, since a store would take the second part for a retry.
func splitIntoWrites(sets []store.Counts) (writes [][]store.Counts) {
	room := 0
	for _, set := range sets {
		for _, part := range splitSet(set) {
			if len(part.Amounts) > room || len(writes[len(writes)-1]) == setsPerWrite {
				writes, room = append(writes, nil), countersPerWrite
			}
			writes[len(writes)-1] = append(writes[len(writes)-1], part)
			room -= len(part.Amounts)
		}
	}
	return writes
}

// splitSet keeps neighbouring names together, so that each part touches few of SQLite's pages.
func splitSet(set store.Counts) (parts []store.Counts) {
	if len(set.Amounts) <= countersPerWrite {
		return []store.Counts{set}
	}
	for names := range slices.Chunk(slices.Sorted(maps.Keys(set.Amounts)), countersPerWrite) {
		part := set
		part.Amounts = make(map[string]int64, len(names))
		for _, name := range names {
			part.Amounts[name] = set.Amounts[name]
		}
		parts = append(parts, part)
	}
	return parts
}
