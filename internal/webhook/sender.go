package webhook

import (
	"cmp"
	"context"
	"maps"
	"sync"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/internal/ticks"
)

const (
	refreshInterval = time.Second
	// leaseMargin is how long before its lease ends a sender stops starting attempts.
	leaseMargin = time.Second
)

func maySend(lease *state.Lease) bool { return lease.Left() > leaseMargin }

// sender gives each webhook a dispatcher while this server holds the lease.
type sender struct {
	*Service
	lease  *state.Lease
	budget budget
	// hooks and running are by webhook id.
	hooks   map[string]*hook
	running map[string]runningDispatcher
	workers sync.WaitGroup
}

type runningDispatcher struct {
	*dispatcher
	cancel context.CancelFunc
}

// Run sends messages, whenever no other server does, until the context ends. With no webhook it writes nothing.
func (s *Service) Run(ctx context.Context) {
	sending := &sender{Service: s, lease: state.NewLease(s.Store, state.WebhookSenderLock), running: make(map[string]runningDispatcher)}
	for range ticks.Every(ctx, cmp.Or(s.Interval, refreshInterval)) {
		sending.refreshHooks(ctx)
		if len(sending.hooks) > 0 {
			sending.renewLease(ctx)
		}
		sending.assign(ctx)
		sending.exchangeNews(ctx)
	}
	sending.workers.Wait()
	sending.lease.Release(ctx)
	s.client.CloseIdleConnections()
}

// renewLease is not marked as heavy, so that reports cannot cost the sender its lease.
func (s *sender) renewLease(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, saveTimeout)
	defer cancel()
	_, _ = s.lease.Take(ctx) // If this fails the lease runs out, and sending stops.
}

// refreshHooks reads which webhooks there are. An app that cannot be read keeps those that it had.
func (s *sender) refreshHooks(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, refreshInterval)
	defer cancel()
	found := make(map[string]*hook)
	// The apps are read at the same time, so that the reads share round trips.
	apps := s.Catalog.Apps()
	endpoints, errs := make([][]Endpoint, len(apps)), make([]error, len(apps))
	var reads sync.WaitGroup
	for i, app := range apps {
		reads.Go(func() { endpoints[i], errs[i] = s.endpoints(ctx, app) })
	}
	reads.Wait()
	for i, app := range apps {
		for _, endpoint := range endpoints[i] {
			found[endpoint.ID] = &hook{s.Service, endpoint, app}
		}
		for id, h := range s.hooks {
			if errs[i] != nil && h.app.Space() == app.Space() {
				found[id] = h
			}
		}
	}
	s.hooks = found
}

func (s *sender) assign(ctx context.Context) {
	held := maySend(s.lease)
	maps.DeleteFunc(s.running, func(id string, d runningDispatcher) bool {
		if held && s.hooks[id] != nil {
			d.latest.Store(s.hooks[id])
			return false
		}
		d.cancel()
		return true
	})
	for id, h := range s.hooks {
		if held && s.running[id].dispatcher == nil {
			working, cancel := context.WithCancel(ctx)
			d := newDispatcher(h, s.lease, &s.budget)
			s.running[id] = runningDispatcher{d, cancel}
			s.workers.Go(func() { d.run(working) })
		}
	}
}

// exchangeNews passes on the news of the apps that have webhooks.
func (s *sender) exchangeNews(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, refreshInterval)
	defer cancel()
	apps := make(map[string]*link.App)
	for _, h := range s.hooks {
		apps[h.app.Space()] = h.app
	}
	sending := maySend(s.lease)
	var calls sync.WaitGroup
	for _, app := range apps {
		calls.Go(func() { s.News.of(app).exchange(ctx, s.Store, app, sending) })
	}
	calls.Wait()
}
