package access

import (
	"net/http"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// Grant is what a key that has been checked may do.
type Grant struct {
	// App is the one app that the key is limited to, or "" for the admin key.
	App string `json:"app,omitempty"`
	// Hash identifies the key, so that a session can end when it is revoked.
	Hash string `json:"hash"`
	// ReadOnly is set if the key may change nothing.
	ReadOnly bool `json:"read_only,omitempty"`
	// KeyName and KeyID are those of an app's key. The admin key has neither.
	KeyName string `json:"-"`
	KeyID   string `json:"-"`

	loaded *link.App
}

// LoadedApp returns the app as it was read to check an app's key, or nil for the admin key. The caller may change it.
func (g Grant) LoadedApp() *link.App { return g.loaded }

// Admin reports whether the grant is the admin key's.
func (g Grant) Admin() bool { return g.Hash != "" && g.App == "" }

// Covers reports whether the grant reaches an app.
func (g Grant) Covers(app string) bool { return g.Admin() || g.App != "" && g.App == app }

// Permit refuses a read-only key any request whose HTTP method could change something.
func (g Grant) Permit(method string) error {
	if g.ReadOnly && method != http.MethodGet && method != http.MethodHead {
		return problem.New(problem.Forbidden, "this key is read-only").Named("read_only")
	}
	return nil
}
