// Package server wires the store, the services and the routes into one HTTP server.
package server

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"sync"
	"time"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/access/keyring"
	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/certificates"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/internal/watch"
	"github.com/deferlink/deferlink/internal/webhook"
	"github.com/deferlink/deferlink/store"
)

// Config is a server's settings. docs/configuration.md describes each.
type Config struct {
	Hosts          link.Hosts
	TrustedProxies []netip.Prefix
	ProxyHeaders   map[netip.Prefix]string
	WebhookAllow   []netip.Prefix
	AdminKey       string
	RateLimit      int
	SharesPerDay   int
	KeepInstalls   time.Duration
	DetailPerDay   int64
	RulesFile      string
	WeChatAPI      string
	APKDir         string
	Demo           bool
	Metrics        bool
	Log            *slog.Logger
	// HTTPS is nil unless the server gets its own certificates.
	HTTPS *HTTPS
	// CDN is the zero value unless one is trusted by a secret.
	CDN handlers.CDN
	// Version names the release in metrics.
	Version string
	// StoreFile is the path of a store that is a file.
	StoreFile string

	// Now and Deadline are for tests, and default to time.Now and handlers.DefaultDeadline.
	Now      func() time.Time
	Deadline time.Duration
	// WriteWait is how long a request waits for its click to be stored. Tests lengthen it, and 0 is the default.
	WriteWait time.Duration
	// JobsInterval and WebhooksInterval are how often the server looks for jobs and for new webhooks. Tests shorten them, and 0 is the default.
	JobsInterval, WebhooksInterval time.Duration
}

// Server is the whole service on one store.
type Server struct {
	config      Config
	store       store.Store
	watch       *watch.Watch
	catalog     *catalog.Catalog
	capacity    capacity.Monitor
	keyring     *keyring.Keyring
	access      *access.Keys
	activity    *activity.Log
	counts      *tally.Buffer
	results     *results.Results
	attribution *attribution.Service
	webhooks    *webhook.Service
	webhookNews webhook.News
	routes      *handlers.Routes
	metrics     *metrics
	landing
	// certificates, and the server's origins by name, are set with Config.HTTPS.
	certificates  *certificates.Keeper
	serverOrigins map[string]string

	// background ends when the server stops.
	background     context.Context
	stopBackground context.CancelFunc
	workers        sync.WaitGroup
}

// New prepares a server. Serve must be called next, and the store closed after it returns.
func New(ctx context.Context, config Config, data store.Store) (_ *Server, err error) {
	if config.Now == nil {
		config.Now = time.Now
	}
	config.KeepInstalls = cmp.Or(config.KeepInstalls, attribution.DefaultKeepInstalls)
	keys, err := keyring.Load(ctx, data)
	if err != nil {
		return nil, err
	}
	watching, err := watch.Start(ctx, data, keys, config.StoreFile)
	if err != nil {
		return nil, err
	}
	meter, measurable := data.(capacity.Meter)
	data = watching.Store()
	s := &Server{config: config, store: data, watch: watching, keyring: keys, access: access.New(data, config.AdminKey, config.Now), counts: tally.New(data)}
	s.results = results.New(results.Config{Counts: s.counts, Store: data, DetailPerDay: config.DetailPerDay, Now: config.Now})
	if s.catalog, err = catalog.Load(ctx, data, config.Now); err != nil {
		return nil, err
	}
	s.catalog.ReserveHosts(config.Hosts.OfServer()...)
	s.activity = activity.New(data, s.catalog.Now, config.Log)
	attributing := attribution.Config{
		Store: data, Catalog: s.catalog, Keys: s.keyring, Counts: s.counts, WriteWait: config.WriteWait, RenewShare: s.catalog.RenewShare, Recorded: s.webhookNews.Recorded,
		Hosts: config.Hosts, KeepInstalls: config.KeepInstalls, DetailPerDay: config.DetailPerDay, Now: config.Now, Log: config.Log,
	}
	routing := handlers.Config{
		Catalog: s.catalog, Access: s.access, Activity: s.activity, TrustedProxies: config.TrustedProxies, ProxyHeaders: config.ProxyHeaders,
		RateLimit: config.RateLimit, CDN: config.CDN, Log: config.Log, Capacity: &s.capacity,
	}
	if config.Metrics {
		s.metrics = newMetrics(s)
		attributing.Answered, routing.Observe = s.metrics.answered, s.metrics.observe
	}
	s.attribution, s.routes = attribution.Start(attributing), handlers.NewRoutes(routing)

	s.background, s.stopBackground = context.WithCancel(context.WithoutCancel(ctx))
	s.inBackground(s.keyring.Run)
	s.inBackground(func(ctx context.Context) { s.watch.Run(ctx, config.Log) })
	s.inBackground(s.counts.Run)
	s.inBackground(func(ctx context.Context) { s.catalog.Run(ctx, config.Log) })
	s.inBackground(func(ctx context.Context) { s.access.RecordUses(ctx, config.Log) })
	s.inBackground(s.runJobs)
	s.inBackground(func(ctx context.Context) { s.activity.Run(ctx, s.catalog.Apps) })
	if measurable {
		s.inBackground(func(ctx context.Context) { s.capacity.Run(ctx, meter, config.Log) })
	}
	for _, mount := range []func(context.Context) error{s.mountAPI, s.mountLanding, s.mountAssociation, s.mountDownload, s.mountWebhooks, s.mountConsole, s.mountDemo, s.keepCertificates} {
		if err := mount(ctx); err != nil {
			return nil, errors.Join(err, s.finish(ctx))
		}
	}
	return s, nil
}

// EnsureAdminKey makes an admin key if there is none, and returns it for showing once.
func (s *Server) EnsureAdminKey(ctx context.Context) (string, error) {
	return s.access.EnsureAdminKey(ctx)
}

// Routes is the router, for checks that must cover every route.
func (s *Server) Routes() *handlers.Routes { return s.routes }

func (s *Server) mountAPI(context.Context) error {
	return handlers.API{
		Attribution: s.attribution, Hosts: s.config.Hosts, Ping: s.store.Ping,
		Deadline: cmp.Or(s.config.Deadline, handlers.DefaultDeadline), SharesPerDay: s.config.SharesPerDay,
	}.Mount(s.routes)
}

func (s *Server) runJobs(ctx context.Context) {
	s.catalog.RunJobs(ctx, s.config.Log, cmp.Or(s.config.JobsInterval, state.DefaultJobsInterval), s.attribution.UserIndexingJobs(), s.results.DetailDeletionJobs())
}

// inBackground runs work until its context ends, which is after the last request.
func (s *Server) inBackground(work func(context.Context)) {
	s.workers.Go(func() { work(s.background) })
}

// finish writes the clicks, counts and activity still in memory.
func (s *Server) finish(ctx context.Context) error {
	lostClicks := s.attribution.Close(ctx)
	s.stopBackground()
	s.workers.Wait()
	return errors.Join(lostClicks, s.counts.Flush(ctx), s.activity.Flush(ctx))
}
