package capacity

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/deferlink/deferlink/internal/ticks"
)

const (
	checkInterval = 2 * time.Second
	// reminder is how often the log repeats a warning that still holds.
	reminder = 10 * time.Minute
	remedy   = "give it more room, or delete old batches, apps or detail of results"
)

// Monitor follows a store's usage. Its zero value knows none, and nor does a nil one.
type Monitor struct {
	last atomic.Pointer[Usage]
}

// Usage returns the last reading, and whether there has been one. A rented Redis may not give any.
func (m *Monitor) Usage() (Usage, bool) {
	if m == nil {
		return Usage{}, false
	}
	last := m.last.Load()
	if last == nil {
		return Usage{}, false
	}
	return *last, true
}

// Level is that of the last reading.
func (m *Monitor) Level() Level {
	usage, _ := m.Usage()
	return usage.Level()
}

// Run reads the usage until the context ends, and warns in the log while the store is full or nearly so.
func (m *Monitor) Run(ctx context.Context, store Meter, log *slog.Logger) {
	var warned Level
	var warnedAt time.Time
	check := func() {
		usage, err := store.Usage(ctx)
		if err != nil {
			log.Debug("cannot tell how full the store is", "error", err)
			return
		}
		m.last.Store(&usage)
		level := usage.Level()
		// A store that hovers around a threshold is not reported each time that it crosses it.
		worse := level == Full && warned != Full
		if level == Enough || !worse && time.Since(warnedAt) < reminder {
			return
		}
		warned, warnedAt = level, time.Now()
		if level == Full {
			log.Error("the store is full, so new links, clicks and installs are refused", "used_bytes", usage.Used, "limit_bytes", usage.Limit, "remedy", remedy)
			return
		}
		log.Warn("the store is nearly full", "used_bytes", usage.Used, "limit_bytes", usage.Limit, "remedy", remedy)
	}
	check()
	for range ticks.Every(ctx, checkInterval) {
		check()
	}
}
