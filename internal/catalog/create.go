package catalog

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

const maxIdempotencyKey = 200

var (
	creations = state.Bind[creation](state.LinkCreation)

	errKeyReused   = problem.New(problem.Conflict, "this idempotency key was used for another link; use a new key").Named("link_key_reused")
	errKeyOutlived = problem.New(problem.Conflict, "the link of this idempotency key has been deleted; use a new key").Named("link_deleted")
)

// creation is all that a retry needs to make the very same link, on any server.
type creation struct {
	// Digest is that of the link that was asked for.
	Digest    []byte    `json:"digest"`
	Seed      []byte    `json:"seed"`
	CreatedAt time.Time `json:"created_at"`
	// Code is set once the link has been made.
	Code string `json:"code,omitempty"`
}

// HashIdempotencyKey checks a key, and returns the form in which it names a stored value.
func HashIdempotencyKey(key string) (string, error) {
	if len(key) > maxIdempotencyKey {
		return "", problem.Invalid("Idempotency-Key", "has %d bytes; the limit is %d", len(key), maxIdempotencyKey).Named("too_many_bytes")
	}
	hash := sha256.Sum256([]byte(key))
	return hex.EncodeToString(hash[:]), nil
}

// CreateLink validates and stores a link, with a generated code if it has none.
// The link must not be changed afterwards.
func (c *Catalog) CreateLink(ctx context.Context, app *link.App, l *link.Link) error {
	plan, err := c.planCreation(app, l)
	if err != nil {
		return err
	}
	return c.create(ctx, app, l, plan)
}

// CreateLinkOnce is CreateLink for a request with an idempotency key. If the key
// has been used before, it reports so, and l becomes that link as it is now.
func (c *Catalog) CreateLinkOnce(ctx context.Context, app *link.App, l *link.Link, key string) (repeated bool, _ error) {
	hash, err := HashIdempotencyKey(key)
	if err != nil {
		return false, err
	}
	plan, err := c.planCreation(app, l)
	if err != nil {
		return false, err
	}
	record, own := creations.At(app.Space(), hash), plan
	err = record.Edit(ctx, c.store, func(earlier *creation) (*creation, error) {
		plan, repeated = own, earlier != nil
		if repeated {
			plan = *earlier
		}
		return &plan, nil
	})
	switch {
	case err != nil:
		return false, err
	case !bytes.Equal(plan.Digest, own.Digest):
		return false, errKeyReused
	case plan.Code != "":
		return true, c.loadCreated(ctx, app, l, plan)
	}
	err = c.create(ctx, app, l, plan)
	if problem.Is(err, problem.CodeTaken) {
		_ = record.Delete(ctx, c.store) // Otherwise the key cannot be used for the corrected request.
	}
	if err != nil {
		return false, err
	}
	plan.Code = l.Code
	return repeated, record.Set(ctx, c.store, plan)
}

// planCreation also puts the link in normal form.
func (c *Catalog) planCreation(app *link.App, l *link.Link) (creation, error) {
	l.ClearServerFields()
	if err := l.Normalize(app); err != nil {
		return creation{}, err
	}
	digest, seed := sha256.Sum256(store.Encode(l)), link.NewCodeSeed()
	return creation{Digest: digest[:], Seed: seed[:], CreatedAt: c.Now()}, nil
}

// create can be repeated with the same plan, and then finds the link that it has made.
func (c *Catalog) create(ctx context.Context, app *link.App, l *link.Link, plan creation) error {
	custom, nextCode := l.Code != "", app.Codes(link.CodeSeed(plan.Seed))
	if custom {
		if err := c.checkCustomCode(ctx, app, l); err != nil {
			return err
		}
	}
	l.CreatedAt = plan.CreatedAt
	for {
		if !custom {
			l.Code = nextCode()
		}
		added, err := c.AddLinks(ctx, []*link.Link{l})
		if err != nil {
			return err
		}
		if added[0] {
			c.links.remember(l.Code, l)
			activity.Record(ctx, app, activity.Change{Action: activity.LinkCreated, Object: l.Code, After: l})
			return nil
		}
		// An earlier try's link does not count as added if it has been edited since.
		plan.Code = l.Code
		if err := c.loadCreated(ctx, app, l, plan); !errors.Is(err, errKeyOutlived) {
			return err
		}
		if custom {
			return CodeTaken(l.Code)
		}
	}
}

func (c *Catalog) checkCustomCode(ctx context.Context, app *link.App, l *link.Link) error {
	if err := c.checkLetterCase(ctx, l); err != nil {
		return err
	}
	return c.checkCodeShape(ctx, app, l.Code)
}

func (c *Catalog) checkLetterCase(ctx context.Context, l *link.Link) error {
	clashes, err := c.ClashesInCase(ctx, l)
	if err != nil {
		return err
	}
	if clashes {
		return CodeTaken(l.Code)
	}
	return nil
}

// loadCreated reads into l the link that a plan has made.
func (c *Catalog) loadCreated(ctx context.Context, app *link.App, l *link.Link, plan creation) error {
	made, err := c.LoadLink(ctx, app, plan.Code)
	if errors.Is(err, errNoLink) || err == nil && !made.CreatedAt.Equal(plan.CreatedAt) {
		return errKeyOutlived
	}
	if err != nil {
		return err
	}
	*l = *made
	activity.Skip(ctx)
	return nil
}
