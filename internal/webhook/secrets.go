package webhook

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

const (
	secretBytes = 32
	// secretOverlap is how long a secret goes on signing after it has been replaced.
	secretOverlap = 24 * time.Hour
	maxOldSecrets = 5
)

// oldSecret is a secret that has been replaced. There can be several, so that a rotation which is
// repeated does not drop the secret that the backend still uses.
type oldSecret struct {
	Secret    string    `json:"secret"`
	ExpiresAt time.Time `json:"expires_at"`
}

func newSecret() string {
	key := make([]byte, secretBytes)
	_, _ = rand.Read(key) // It never fails.
	return "whsec_" + base64.StdEncoding.EncodeToString(key)
}

// liveOldSecrets returns those that still sign, oldest first.
func (e Endpoint) liveOldSecrets(now time.Time) []oldSecret {
	return slices.DeleteFunc(slices.Clone(e.OldSecrets), func(old oldSecret) bool { return !old.ExpiresAt.After(now) })
}

// RotateSecret gives a webhook a new secret, and returns the webhook with it.
func (s *Service) RotateSecret(ctx context.Context, app *link.App, id string) (Webhook, error) {
	// This is read first, so that nothing can fail between storing the secret and returning it.
	rotated, err := s.Get(ctx, app, id)
	if err != nil {
		return Webhook{}, err
	}
	now := s.Now().UTC().Truncate(time.Microsecond)
	rotated.Secret, rotated.OldSecretExpiresAt = newSecret(), now.Add(secretOverlap)
	err = s.editEndpoints(context.WithoutCancel(ctx), app, func(endpoints []Endpoint) ([]Endpoint, error) {
		at := slices.IndexFunc(endpoints, func(e Endpoint) bool { return e.ID == id })
		if at < 0 {
			return nil, errNoWebhook
		}
		e := &endpoints[at]
		live := e.liveOldSecrets(now)
		if len(live) >= maxOldSecrets {
			return nil, problem.New(problem.Conflict, "a webhook's secret can be replaced %d times in 24 hours", maxOldSecrets).Named("too_many_secrets")
		}
		live = append(live, oldSecret{e.Secret, rotated.OldSecretExpiresAt})
		e.Secret, e.OldSecrets = rotated.Secret, live
		return endpoints, nil
	})
	if err != nil {
		return Webhook{}, err
	}
	activity.Record(ctx, app, activity.Change{Action: activity.WebhookSecretRotated, Object: id})
	return rotated, nil
}

// sign returns the webhook-signature header, which has a signature for each secret in use.
func (h *hook) sign(id string, at time.Time, body []byte) (string, error) {
	secrets := []string{h.Secret}
	for _, old := range h.liveOldSecrets(h.Now()) {
		secrets = append(secrets, old.Secret)
	}
	signatures := make([]string, len(secrets))
	for i, secret := range secrets {
		signer, err := standard.NewWebhook(secret)
		if err != nil {
			return "", err
		}
		signatures[i], err = signer.Sign(id, at, body)
		if err != nil {
			return "", err
		}
	}
	return strings.Join(signatures, " "), nil
}
