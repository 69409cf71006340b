package attribution

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

var errNoUser = problem.New(problem.NotFound, "no event of this app has had this user_id").Named("no_user")

// User is a person, by the app's own id for them.
type User struct {
	UserID string `json:"user_id"`
	// Installs are oldest first.
	Installs []UserInstall `json:"installs"`
	// Incomplete is set if more installs have claimed the id than can be listed.
	Incomplete bool `json:"incomplete,omitempty"`
}

// UserInstall is an install that a user is tied to.
type UserInstall struct {
	*Install
	// Verified is set if an event that tied the two came with a key.
	Verified bool `json:"verified"`
	// AllEvents are those of the install, whichever user they name, oldest first.
	AllEvents []*Event `json:"-"`
	// Shared is set if another user is tied to the install too, so that erasing this one keeps it.
	Shared bool `json:"-"`

	record *record
}

// ParseUserID reads a user's id as an event would have stored it.
func ParseUserID(text string) (string, error) {
	id := strings.TrimSpace(text)
	if id == "" {
		return "", problem.Invalid("user_id", "must not be empty").Named("empty_id")
	}
	return id, checkText("user_id", id, maxEventID)
}

// User returns the installs that a user is tied to. Its cost does not depend on how many others the app has.
func (s *Service) User(ctx context.Context, app *link.App, userID string) (*User, error) {
	user, err := s.findUser(ctx, app, userID)
	if err != nil {
		return nil, err
	}
	if len(user.Installs) == 0 && !user.Incomplete {
		return nil, errNoUser
	}
	return user, nil
}

func (s *Service) findUser(ctx context.Context, app *link.App, userID string) (*User, error) {
	userID, err := ParseUserID(userID)
	if err != nil {
		return nil, err
	}
	index, err := s.readUserIndex(ctx, app, userID)
	if err != nil {
		return nil, err
	}
	user := &User{UserID: userID, Installs: []UserInstall{}, Incomplete: index.incomplete()}
	for _, entry := range index.Entries {
		install, err := s.userInstall(ctx, app, userID, entry.Install)
		if errors.Is(err, store.ErrNotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		user.Installs = append(user.Installs, install)
	}
	slices.SortFunc(user.Installs, func(a, b UserInstall) int { return cmp.Or(a.At.Compare(b.At), cmp.Compare(a.InstallID, b.InstallID)) })
	return user, nil
}

// userInstall returns store.ErrNotFound if the install is gone, or is not tied to the user.
func (s *Service) userInstall(ctx context.Context, app *link.App, userID, installID string) (UserInstall, error) {
	history, err := s.Store.History(ctx, app.Space(), installID)
	if err != nil {
		return UserInstall{}, err
	}
	ties, err := tiesIn(history)
	if err != nil {
		return UserInstall{}, err
	}
	i := slices.IndexFunc(ties, func(t tie) bool { return t.UserID == userID })
	if i < 0 {
		return UserInstall{}, store.ErrNotFound
	}
	r, err := decodeRecord(history.Data, nil)
	if err != nil {
		return UserInstall{}, err
	}
	events, err := listedEvents(history)
	if err != nil {
		return UserInstall{}, err
	}
	return UserInstall{Install: &r.Install, Verified: ties[i].verified(), AllEvents: events, Shared: len(ties) > 1, record: r}, nil
}
