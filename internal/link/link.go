package link

import (
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/deferlink/deferlink/internal/problem"
)

// Link is a short code and the place in an app that it leads to.
type Link struct {
	Code string `json:"code"`
	// CustomCode is set if the code was chosen, and App.GeneratedPathPattern does not cover it.
	CustomCode bool `json:"custom_code,omitempty"`
	// ShortCode is set if the code was generated with under DefaultCodeLength characters. Such a link must expire.
	ShortCode bool `json:"short_code,omitempty"`
	// Imported is set if the code was in use at another service. Only such a code can have capitals.
	Imported bool   `json:"imported,omitempty"`
	App      string `json:"app"`
	// Host is the one of App.Hosts that the link is published on, or "" for the first.
	Host string `json:"host,omitempty"`
	// Path is what follows scheme:// in the app's URL, or all from "///" if that has no host, or an
	// https URL on the app's own site. Its query has only repeated names.
	Path   string            `json:"path"`
	Params map[string]string `json:"params,omitempty"`
	// OpenParams are the only parameters that a visitor's query may set.
	OpenParams    []string     `json:"open_params,omitempty"`
	WebURL        string       `json:"web_url,omitempty"`
	FallbackURLs  FallbackURLs `json:"fallback_urls,omitzero"`
	Title         string       `json:"title,omitempty"`
	Description   string       `json:"description,omitempty"`
	ImageURL      string       `json:"image_url,omitempty"`
	Campaign      Campaign     `json:"campaign,omitzero"`
	RequiresLogin bool         `json:"requires_login"`
	Disabled      bool         `json:"disabled"`
	ExpiresAt     time.Time    `json:"expires_at,omitzero"`
	Sharing       Sharing      `json:"sharing,omitzero"`
	// WasTemplate stays set when sharing is turned off, since shares of the link may still be stored.
	WasTemplate bool `json:"was_template,omitempty" api:"-"`
	// Share is set if the link is a share. Its other fields, CreatedAt too, are then those of its template.
	Share *Share `json:"share,omitempty"`
	// CreatedAt tells this link from others that have had its code.
	CreatedAt   time.Time `json:"created_at"`
	AppInstance string    `json:"app_instance,omitempty" api:"-"`
	// Batch is the id of the batch that made the link, from its BatchRow. The link has the batch's edits up to BatchRevision.
	Batch         string `json:"batch,omitempty"`
	BatchRow      int    `json:"batch_row,omitempty" api:"-"`
	BatchRevision int    `json:"batch_revision,omitempty" api:"-"`
	// PausedByBatch is set if the link is disabled only because its batch is, and so is enabled with it.
	PausedByBatch bool `json:"paused_by_batch,omitempty" api:"-"`
}

// Space is that of the app which the link was made for.
func (l *Link) Space() string { return space(l.App, l.AppInstance) }

// Live reports whether a visit at this time may still follow the link.
func (l *Link) Live(at time.Time) bool {
	return !l.Disabled && (l.ExpiresAt.IsZero() || at.Before(l.ExpiresAt))
}

// ClearServerFields makes a link that a request holds a new one. A request may have sent back what the server set in another.
func (l *Link) ClearServerFields() {
	l.ShortCode, l.Imported, l.CreatedAt = false, false, time.Time{}
	l.Batch, l.BatchRow, l.BatchRevision, l.PausedByBatch = "", 0, 0, false
	l.WasTemplate, l.Share = false, nil
}

// Normalize rewrites the link's fields in their canonical form, or names the
// first bad one. An empty code is left for the caller to generate.
func (l *Link) Normalize(app *App) error {
	l.App, l.AppInstance = app.ID, app.Instance
	l.ExpiresAt = l.ExpiresAt.UTC()
	for i := range fields {
		if fields[i].normalize == nil {
			continue
		}
		if err := fields[i].normalize(l, app); err != nil {
			return err
		}
	}
	return nil
}

// CheckStored is Normalize for a link whose app is not at hand, or may have changed since. It leaves the link as it is.
func (l *Link) CheckStored() error {
	if l.Share != nil {
		return l.checkStoredShare()
	}
	app := &App{ID: l.App}
	if l.Host != "" {
		app.Hosts = []string{l.Host}
	}
	return l.Clone().Normalize(app.WithSiteOf(l))
}

// CheckParams is the part of Normalize that looks at the parameters.
func (l *Link) CheckParams() error {
	params := l.Params
	if len(params) > maxParamCount {
		return problem.Invalid("params", "has %d entries; the limit is %d", len(params), maxParamCount).Named("too_many_entries")
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if err := checkParam(name, params[name]); err != nil {
			return err
		}
	}
	if size := paramBytes(params); size > maxParams {
		return problem.Invalid("params", "names and values take %d bytes; the limit is %d", size, maxParams).Named("params_size")
	}
	return nil
}

func checkParam(name, value string) error {
	if err := validateParamName(name); err != nil {
		return problem.Invalid("params", "a name %v", err).Named("param_name")
	}
	if !utf8.ValidString(value) {
		return problem.Invalid("params."+name, "is not valid UTF-8").Named("not_utf8")
	}
	return nil
}

func validateParamName(name string) error {
	switch {
	case name == "" || len(name) > maxParamName:
		return problem.Errorf("must have 1 to %d bytes", maxParamName).Named("param_name_length")
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return problem.Errorf("must be plain text").Named("param_name_not_text")
	case name == TokenParam:
		return problem.Errorf("cannot be %q, which carries the click token", TokenParam).Named("param_name_reserved")
	}
	return nil
}

func parseOpenParam(name string) (string, error) {
	name = strings.TrimSpace(name)
	return name, validateParamName(name)
}

func paramBytes(params map[string]string) (size int) {
	for name, value := range params {
		size += len(name) + len(value)
	}
	return size
}
