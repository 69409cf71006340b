package attribution

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// Refusal is why a launch could not have the click that it came by.
type Refusal string

// The refusals. Their names are stored.
const (
	ClickTooOld  Refusal = "too_old"
	ClickClaimed Refusal = "already_claimed"
	LinkDisabled Refusal = "link_disabled"
	LinkDeleted  Refusal = "link_deleted"
	LinkExpired  Refusal = "link_expired"
)

// RefusedClick is the click behind the reasons Expired and AlreadyClaimed.
type RefusedClick struct {
	Cause Refusal `json:"cause"`
	// ClickID and ClickedAt are zero for a short link that came without a token.
	ClickID   uuid.UUID `json:"click_id,omitzero"`
	ClickedAt time.Time `json:"clicked_at,omitzero"`
	// Link is "" if the click's record had been erased.
	Link string `json:"link,omitempty"`
}

func refuse(click link.Click, cause Refusal) *RefusedClick {
	return &RefusedClick{Cause: cause, ClickID: click.ID, ClickedAt: click.At, Link: click.Code}
}

// refusalOf takes a link that is not live.
func refusalOf(l *link.Link) Refusal {
	if l.Disabled {
		return LinkDisabled
	}
	return LinkExpired
}

// likeliestClaimed returns the claimed click that fits the launch best, or nil.
func (g *guess) likeliestClaimed(app *link.App) *RefusedClick {
	best := -1
	for i := range g.seen.ids {
		if !g.seen.Click(i).ClaimedAt.IsZero() && (best < 0 || g.odds.Probability(i) > g.odds.Probability(best)) {
			best = i
		}
	}
	if best < 0 {
		return nil
	}
	return refuse(g.seen.click(app, best), ClickClaimed)
}

// FindHolder returns the id of the install that has claimed a click, or "" if none is found. The store names
// the holder only while it has the click's record, so after that the newest maxSearched launches are searched.
func (s *Service) FindHolder(ctx context.Context, app *link.App, click *RefusedClick) (string, error) {
	details, err := s.Store.Details(ctx, []uuid.UUID{click.ClickID})
	if err != nil {
		return "", err
	}
	if holder := details[0].Holder; holder != "" {
		// The holder may have been erased, or may only have opened the link and never reported a first launch.
		_, err := s.Store.InstallData(ctx, app.Space(), holder)
		if errors.Is(err, store.ErrNotFound) {
			return "", nil
		}
		return holder, err
	}
	query := store.FeedQuery{NewestFirst: true, Limit: searchStep}
	for range maxSearched / searchStep {
		installs, next, err := s.Installs(ctx, app, query)
		if err != nil {
			return "", err
		}
		for _, install := range installs {
			if install.Matched && install.ClickID == click.ClickID {
				return install.InstallID, nil
			}
		}
		if len(installs) < query.Limit || installs[len(installs)-1].At.Before(click.ClickedAt) {
			break
		}
		query.Cursor = next
	}
	return "", nil
}
