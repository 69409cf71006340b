package webhook

import "sync"

const (
	minWindow = 16
	// maxWindow allows 300 messages a second at 200 ms each, with room for 3 a second that take 10 s.
	maxWindow = 128
	// sharedFlights bounds the attempts of all webhooks together, and so their connections and memory.
	sharedFlights = 512
	// reservedFlights is how many attempts a webhook may have in flight however many the others have.
	reservedFlights = 4
)

// window is how many of a webhook's messages may be in flight. It grows only while the endpoint
// accepts them, so one that hangs or struggles holds few connections.
type window int

func (w *window) adjust(attempt Attempt) {
	switch {
	case attempt.Accepted():
		*w = min(*w+1, maxWindow)
	case attempt.suggestsOutage():
		*w = max(*w/2, minWindow)
	}
}

// flights has the ids of the messages in flight. The value says whether one is a probe of a failing endpoint.
type flights map[string]bool

func (f flights) has(id string) bool {
	_, found := f[id]
	return found
}

func (f flights) hasProbe() bool {
	for _, probe := range f {
		if probe {
			return true
		}
	}
	return false
}

// budget divides sharedFlights equally among the apps that are sending. Its zero value is ready for use.
type budget struct {
	mu    sync.Mutex
	total int
	// byApp has no zeros, so its length is the number of apps that are sending.
	byApp map[string]int
}

// take reports whether a webhook that has so many attempts in flight may start another, which must then be released.
func (b *budget) take(app string, inFlight int) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	share := sharedFlights / max(len(b.byApp), 1)
	if inFlight >= reservedFlights && (b.total >= sharedFlights || b.byApp[app] >= share) {
		return false
	}
	if b.byApp == nil {
		b.byApp = make(map[string]int)
	}
	b.total++
	b.byApp[app]++
	return true
}

func (b *budget) release(app string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.total--
	b.byApp[app]--
	if b.byApp[app] == 0 {
		delete(b.byApp, app)
	}
}
