// Package webhook tells an app's backend of installs and events, by Standard Webhooks.
// The feeds are its queue: a webhook stores only places in them.
package webhook

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

const maxWebhooks = 10

var errNoWebhook = problem.New(problem.NotFound, "this app has no such webhook").Named("no_webhook")

// Config is what webhooks work with.
type Config struct {
	Store       store.Store
	Catalog     *catalog.Catalog
	Attribution *attribution.Service
	// News must be told of each record that Attribution stores.
	News *News
	// Allow lists the ranges that deliveries may reach although they are not public.
	Allow []netip.Prefix
	Now   func() time.Time
	Log   *slog.Logger
	// Interval is how often Run looks for new webhooks, or 0 for the default.
	Interval time.Duration
}

// Service keeps webhooks, and sends their messages while Run runs.
type Service struct {
	Config
	client *http.Client
}

// New returns a service that sends nothing by itself yet.
func New(config Config) *Service { return &Service{config, newClient(config.Allow)} }

// Endpoint is a webhook's settings as they are stored. Only its secrets ever change.
type Endpoint struct {
	ID string `json:"id"`
	// URL may hold a user and a password.
	URL        string      `json:"url"`
	Events     []Type      `json:"events"`
	CreatedAt  time.Time   `json:"created_at"`
	Secret     string      `json:"secret,omitempty"`
	OldSecrets []oldSecret `json:"old_secrets,omitempty"`
}

// Webhook is what may be shown of an endpoint, and how it is doing.
type Webhook struct {
	// Endpoint has no user or password in its URL, and no old secrets. Only Create and RotateSecret give its Secret.
	Endpoint
	// BasicAuth is set if the stored URL has a user or a password.
	BasicAuth bool `json:"basic_auth"`
	// OldSecretExpiresAt is set while the secret that was replaced last still signs.
	OldSecretExpiresAt time.Time `json:"old_secret_expires_at,omitzero"`
	Health
	// Waiting counts the messages that are owed. MoreWaiting is set if there may be more than were counted.
	Waiting     int  `json:"waiting"`
	MoreWaiting bool `json:"more_waiting"`
	// ChatBot names the service, if the URL is that of a chat bot and was stored before those were refused.
	ChatBot string `json:"-"`
}

// hook is an endpoint with its app.
type hook struct {
	*Service
	Endpoint
	app *link.App
}

var endpointLists = state.Bind[[]Endpoint](state.Webhooks)

func (s *Service) endpoints(ctx context.Context, app *link.App) ([]Endpoint, error) {
	return endpointLists.At(app.Space()).GetOrZero(ctx, s.Store)
}

func (s *Service) editEndpoints(ctx context.Context, app *link.App, edit func([]Endpoint) ([]Endpoint, error)) error {
	return endpointLists.At(app.Space()).Edit(ctx, s.Store, func(stored *[]Endpoint) (*[]Endpoint, error) {
		if stored == nil {
			stored = new([]Endpoint)
		}
		edited, err := edit(*stored)
		if err != nil || len(edited) == 0 {
			return nil, err
		}
		return &edited, nil
	})
}

func (s *Service) hook(ctx context.Context, app *link.App, id string) (*hook, error) {
	endpoints, err := s.endpoints(ctx, app)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(endpoints, func(e Endpoint) bool { return e.ID == id })
	if at < 0 {
		return nil, errNoWebhook
	}
	return &hook{s, endpoints[at], app}, nil
}

// Create makes a webhook that is told of whatever is recorded from now on.
func (s *Service) Create(ctx context.Context, app *link.App, address string, events []Type) (_ Webhook, err error) {
	ctx = context.WithoutCancel(ctx)
	h := &hook{s, Endpoint{ID: "wh_" + strings.ToLower(rand.Text()), CreatedAt: s.Now().UTC().Truncate(time.Microsecond), Secret: newSecret()}, app}
	if h.URL, err = checkURL(ctx, address, s.Allow); err != nil {
		return Webhook{}, err
	}
	if h.Events, err = checkTypes(events); err != nil {
		return Webhook{}, err
	}
	if err := h.beginProgress(ctx); err != nil {
		return Webhook{}, err
	}
	err = s.editEndpoints(ctx, app, func(endpoints []Endpoint) ([]Endpoint, error) {
		if len(endpoints) >= maxWebhooks {
			return nil, problem.New(problem.Conflict, "an app can have %d webhooks", maxWebhooks).Named("too_many_webhooks")
		}
		return append(endpoints, h.Endpoint), nil
	})
	if problem.Is(err, problem.Conflict) {
		err = errors.Join(err, h.progressValue().Delete(ctx, s.Store))
	}
	if err != nil {
		return Webhook{}, err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.WebhookCreated, Object: h.ID, After: h.recordedFields()})
	created := h.settings()
	created.Secret = h.Secret
	return created, nil
}

// List returns an app's webhooks, oldest first.
func (s *Service) List(ctx context.Context, app *link.App) ([]Webhook, error) {
	endpoints, err := s.endpoints(ctx, app)
	if err != nil {
		return nil, err
	}
	webhooks := []Webhook{}
	for _, endpoint := range endpoints {
		h := &hook{s, endpoint, app}
		described, err := h.describe(ctx)
		if errors.Is(err, errNoWebhook) {
			continue
		}
		if err != nil {
			return nil, err
		}
		webhooks = append(webhooks, described)
	}
	return webhooks, nil
}

// Get returns one webhook.
func (s *Service) Get(ctx context.Context, app *link.App, id string) (Webhook, error) {
	h, err := s.hook(ctx, app, id)
	if err != nil {
		return Webhook{}, err
	}
	return h.describe(ctx)
}

// settings returns what may be shown of the endpoint, which is no secret, user or password.
func (h *hook) settings() Webhook {
	shown := Webhook{Endpoint: Endpoint{ID: h.ID, URL: h.URL, Events: h.Events, CreatedAt: h.CreatedAt}}
	if old := h.liveOldSecrets(h.Now()); len(old) > 0 {
		shown.OldSecretExpiresAt = old[len(old)-1].ExpiresAt
	}
	parsed, err := url.Parse(h.URL)
	if err != nil {
		return shown
	}
	shown.ChatBot = chatBotAt(parsed)
	if parsed.User != nil {
		parsed.User = nil
		shown.URL, shown.BasicAuth = parsed.String(), true
	}
	return shown
}

func (h *hook) describe(ctx context.Context) (Webhook, error) {
	p, err := h.progress(ctx)
	if err != nil {
		return Webhook{}, err
	}
	found, err := h.findOwed(ctx, p, countedPages*pageSize)
	if err != nil {
		return Webhook{}, err
	}
	described := h.settings()
	described.Health, described.Waiting, described.MoreWaiting = p.Health, found.count, found.more
	described.PausedUntil = latest(p.PausedUntil, p.Backoff.RetryAt)
	if !described.PausedUntil.After(h.Now()) {
		described.PausedUntil = time.Time{}
	}
	return described, nil
}

// Enable goes on where a webhook stopped, and tries all that waits at once.
func (s *Service) Enable(ctx context.Context, app *link.App, id string) error {
	h, err := s.hook(ctx, app, id)
	if err != nil {
		return err
	}
	defer s.News.edited(app)
	if err := h.editProgress(ctx, (*progress).retryAll); err != nil {
		return err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.WebhookEnabled, Object: id})
	return nil
}

// Delete removes a webhook with what waits for it.
func (s *Service) Delete(ctx context.Context, app *link.App, id string) error {
	ctx = context.WithoutCancel(ctx)
	h, err := s.hook(ctx, app, id)
	if err != nil {
		return err
	}
	defer s.News.edited(app)
	// The endpoint goes last, so that a call which fails can be made again.
	if err := h.progressValue().Delete(ctx, s.Store); err != nil {
		return err
	}
	err = s.editEndpoints(ctx, app, func(endpoints []Endpoint) ([]Endpoint, error) {
		return slices.DeleteFunc(endpoints, func(e Endpoint) bool { return e.ID == id }), nil
	})
	if err != nil {
		return err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.WebhookDeleted, Object: id, Before: h.recordedFields()})
	return nil
}

// recordedFields are what the activity log keeps of an endpoint. Every key of the app can read
// the log, and a URL's path or query is often a secret, so only its origin is kept.
func (e Endpoint) recordedFields() map[string]any {
	fields := map[string]any{"events": e.Events}
	if parsed, err := url.Parse(e.URL); err == nil {
		fields["origin"] = parsed.Scheme + "://" + parsed.Host
	}
	return fields
}
