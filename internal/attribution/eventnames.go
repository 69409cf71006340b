package attribution

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
)

// Each name of an event is a column of results, and anyone can send one. So an app has room
// for so many, and for more of those that come with a key.
const (
	MaxEventNames         = 50
	MaxVerifiedEventNames = 100
)

// OtherEvents is what events of further names are counted as.
const OtherEvents = "(other)"

// namesMaxAge is how long a server may take to notice that another has freed a name.
const namesMaxAge = 2 * time.Second

// eventNames keeps the names that each app counts by.
type eventNames struct {
	values state.Store
	// cached has a cachedNames for each app's space.
	cached sync.Map
}

type cachedNames struct {
	names  []string
	readAt time.Time
}

// EventNames returns the names that an app's results count events by, in the order in which they first came.
func (s *Service) EventNames(ctx context.Context, app *link.App) ([]string, error) {
	names, err := s.names.read(ctx, app)
	return append([]string{}, names...), err
}

// FreeEventName makes room for another name. What has been counted under this one stays, and its next event takes it again.
func (s *Service) FreeEventName(ctx context.Context, app *link.App, name string) error {
	found, err := s.names.free(ctx, app, strings.TrimSpace(name))
	if err != nil {
		return err
	}
	if !found {
		return problem.New(problem.NotFound, "the app has no such event name").Named("no_event_name")
	}
	activity.Record(ctx, app, activity.Change{Action: activity.EventNameFreed, Object: strings.TrimSpace(name)})
	return nil
}

func (n *eventNames) read(ctx context.Context, app *link.App) ([]string, error) {
	names, err := state.EventNames.At(app.Space()).GetOrZero(ctx, n.values)
	if err != nil {
		return nil, err
	}
	n.cached.Store(app.Space(), cachedNames{names, time.Now()})
	return names, nil
}

func (n *eventNames) edit(ctx context.Context, app *link.App, change func([]string) []string) error {
	defer n.cached.Delete(app.Space())
	return state.EventNames.At(app.Space()).Edit(ctx, n.values, func(stored *[]string) (*[]string, error) {
		return new(change(*cmp.Or(stored, new([]string)))), nil
	})
}

// admit returns the name that an event counts under, and whether this call added it to the app's.
func (n *eventNames) admit(ctx context.Context, app *link.App, name string, verified bool) (counted string, added bool, _ error) {
	value, _ := n.cached.Load(app.Space())
	cached, _ := value.(cachedNames)
	if slices.Contains(cached.names, name) && time.Since(cached.readAt) < namesMaxAge {
		return name, false, nil
	}
	names, err := n.read(ctx, app)
	if err != nil {
		return "", false, err
	}
	room := MaxEventNames
	if verified {
		room = MaxVerifiedEventNames
	}
	fits := func(names []string) bool { return len(names) < room && !slices.Contains(names, name) }
	if fits(names) {
		err := n.edit(ctx, app, func(stored []string) []string {
			names, added = stored, fits(stored)
			if added {
				names = append(names, name)
			}
			return names
		})
		if err != nil {
			return "", false, err
		}
	}
	if !slices.Contains(names, name) {
		return OtherEvents, false, nil
	}
	return name, added, nil
}

func (n *eventNames) free(ctx context.Context, app *link.App, name string) (found bool, _ error) {
	err := n.edit(ctx, app, func(names []string) []string {
		found = slices.Contains(names, name)
		return slices.DeleteFunc(names, func(other string) bool { return other == name })
	})
	return found, err
}
