// Package attribution records clicks, answers first launches and opens, records in-app events, and explains its decisions.
package attribution

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"log/slog"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/internal/trial"
	"github.com/deferlink/deferlink/store"
)

const (
	// DefaultKeepInstalls outlasts a token, so that no retry can outlive its answer.
	DefaultKeepInstalls = 2 * link.TokenLifetime
	// maxCarrier bounds, in bytes, a referrer, clipboard or URL that may hold a token.
	maxCarrier = 4096
)

// Catalog finds apps and links. Each method returns problem.NotFound for a missing one.
type Catalog interface {
	App(ctx context.Context, id string) (*link.App, error)
	RefreshApp(ctx context.Context, id string) (*link.App, error)
	Link(ctx context.Context, code string) (*link.App, *link.Link, error)
	LinkOf(ctx context.Context, click link.Click) (*link.App, *link.Link, error)
}

// Keys are the secrets that all servers share.
type Keys interface {
	Signer() *link.Signer
	Hash(data []byte) [sha256.Size]byte
}

// Config is what a Service is made from.
type Config struct {
	Store   store.Store
	Catalog Catalog
	Keys    Keys
	Counts  *tally.Buffer
	// Hosts tells our short links from other URLs that may open an app.
	Hosts        link.Hosts
	KeepInstalls time.Duration
	// DetailPerDay is that of results.Config.
	DetailPerDay int64
	Now          func() time.Time
	Log          *slog.Logger
	// WriteWait is how long a caller waits for its queued write, or 0 for the default.
	WriteWait time.Duration
	// RenewShare is called for a share that has been opened and needs renewal. It may be nil if there are no shares.
	RenewShare func(context.Context, *link.Link) error
	// Answered, if set, is told of each new answer to a first launch.
	Answered func(Answer)
	// Recorded, if set, is told after each write that may have added to an app's feeds. It must not block.
	Recorded func(*link.App)
}

// Service is the attribution of one store.
type Service struct {
	Config
	Trials *trial.Trials

	results  *results.Results
	census   *censuses
	queue    *queue
	names    *eventNames
	arrivals arrivals
}

// Start returns a service that writes clicks in the background until Close.
func Start(config Config) *Service {
	return &Service{
		Config:   config,
		Trials:   &trial.Trials{Store: config.Store, Hash: config.Keys.Hash, Now: config.Now},
		results:  results.New(results.Config{Counts: config.Counts, Store: config.Store, DetailPerDay: config.DetailPerDay, Now: config.Now}),
		census:   newCensuses(config.Counts),
		names:    &eventNames{values: config.Store},
		arrivals: arrivals{unwritten: make(map[store.Address]map[uuid.UUID]time.Time)},
		queue:    startQueue(config.Store, config.Counts, config.Log, cmp.Or(config.WriteWait, writeWait)),
	}
}

// Close writes the clicks that are still waiting. It fails if some are left when the context ends.
func (s *Service) Close(ctx context.Context) error { return s.queue.close(ctx) }

// Queue reports how many clicks wait to be written, and how many were refused for want of room.
func (s *Service) Queue() (waiting int, dropped int64) {
	return int(s.queue.waiting()), s.queue.dropped.Load()
}

func (s *Service) now() time.Time { return s.Now().UTC().Truncate(time.Microsecond) }

func validInstallID(id string) bool {
	return len(id) >= 16 && len(id) <= 64 && !strings.ContainsFunc(id, func(r rune) bool { return r <= ' ' || r > '~' })
}

// caller checks the two fields that every call from an app has, and returns the app.
func (s *Service) caller(ctx context.Context, appID, installID string) (*link.App, error) {
	if err := checkCaller(appID, installID); err != nil {
		return nil, err
	}
	return s.callingApp(ctx, appID)
}

func checkCaller(appID, installID string) error {
	if appID == "" {
		return problem.Invalid("app", "is required")
	}
	if !validInstallID(installID) {
		return problem.Invalid("install_id", "must be a random id of 16 to 64 ASCII characters without spaces")
	}
	return nil
}

func (s *Service) callingApp(ctx context.Context, appID string) (*link.App, error) {
	app, err := s.Catalog.App(ctx, link.NormalAppID(appID))
	if missing, ok := errors.AsType[*problem.Error](err); ok {
		return nil, &problem.Error{Code: missing.Code, Field: "app", Detail: missing.Detail}
	}
	return app, err
}

// mustStartOver reports whether a write was refused because what it was worked out from has
// changed: the install, or the app, which may have been deleted on another server. Otherwise it passes the error on.
func (s *Service) mustStartOver(ctx context.Context, appID string, err error) (bool, error) {
	if !errors.Is(err, store.ErrSpaceClosed) {
		return errors.Is(err, store.ErrChanged), err
	}
	_, err = s.Catalog.RefreshApp(ctx, link.NormalAppID(appID))
	return err == nil || problem.Is(err, problem.NotFound), err
}

// linkOf returns one of the app's links, or nil if it has no such link.
func (s *Service) linkOf(ctx context.Context, app *link.App, code string) (*link.Link, error) {
	_, l, err := s.Catalog.Link(ctx, code)
	if problem.Is(err, problem.NotFound) || err == nil && l.Space() != app.Space() {
		return nil, nil
	}
	return l, err
}

func checkCarrier(field, text string) error {
	if len(text) > maxCarrier {
		return problem.Invalid(field, "has %d bytes; the limit is %d", len(text), maxCarrier)
	}
	return nil
}

// derivedID names a sighting that has no id of its own. The parts hold no NUL. Like a click's id it
// starts with a time, if it has one, since an index takes ids in order far faster than at random.
func derivedID(at time.Time, parts ...string) (id uuid.UUID) {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	binary.BigEndian.PutUint64(id[:], uint64(at.UnixMilli())<<16)
	copy(id[6:], sum[:])
	return id
}
