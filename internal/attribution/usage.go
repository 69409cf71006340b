package attribution

import (
	"context"
	"errors"
	"slices"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/store"
)

// Usage is who has used an install, and what a key has vouched for.
type Usage struct {
	// Users are all that are tied to the install, and VerifiedUsers those of them whose tie is verified.
	Users, VerifiedUsers []string
	// VerifiedEvents has each name once.
	VerifiedEvents []string
}

// UsageOf returns the usage of each of some installs, with every list sorted.
func (s *Service) UsageOf(ctx context.Context, app *link.App, installs []*Install) ([]Usage, error) {
	usages := make([]Usage, len(installs))
	return usages, parallel.Each(ctx, len(installs), func(ctx context.Context, i int) error {
		history, err := s.Store.History(ctx, app.Space(), installs[i].InstallID)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
		usages[i], err = usageIn(history)
		return err
	})
}

func usageIn(history store.History) (Usage, error) {
	ties, err := tiesIn(history)
	if err != nil {
		return Usage{}, err
	}
	events, err := listedEvents(history)
	if err != nil {
		return Usage{}, err
	}
	var usage Usage
	for _, t := range ties {
		usage.Users = append(usage.Users, t.UserID)
		if t.verified() {
			usage.VerifiedUsers = append(usage.VerifiedUsers, t.UserID)
		}
	}
	for _, event := range events {
		if event.Verified && !slices.Contains(usage.VerifiedEvents, event.Name) {
			usage.VerifiedEvents = append(usage.VerifiedEvents, event.Name)
		}
	}
	slices.Sort(usage.Users)
	slices.Sort(usage.VerifiedUsers)
	slices.Sort(usage.VerifiedEvents)
	return usage, nil
}
