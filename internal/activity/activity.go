// Package activity records who changed what. The HTTP layer starts each request that has a key with Log.Begin.
// The code that makes a change then describes it with Record, so the API and the console record it alike.
package activity

import (
	"context"
	"strings"
	"sync/atomic"
	"time"

	"github.com/deferlink/deferlink/internal/link"
)

// Action says what was done, as "subject.verb". The names are part of the API.
type Action string

// The actions that are recorded.
const (
	AppCreated Action = "app.created"
	AppUpdated Action = "app.updated"
	AppDeleted Action = "app.deleted"

	LinkCreated   Action = "link.created"
	LinkUpdated   Action = "link.updated"
	LinkDeleted   Action = "link.deleted"
	LinkRestored  Action = "link.restored"
	LinksImported Action = "links.imported"

	BatchCreated Action = "batch.created"
	BatchResumed Action = "batch.resumed"
	BatchUpdated Action = "batch.updated"
	BatchDeleted Action = "batch.deleted"

	KeyCreated        Action = "key.created"
	KeyRevoked        Action = "key.revoked"
	AdminKeyReplaced  Action = "admin_key.replaced"
	SigningKeyRotated Action = "signing_key.rotated"

	WebhookCreated       Action = "webhook.created"
	WebhookDeleted       Action = "webhook.deleted"
	WebhookEnabled       Action = "webhook.enabled"
	WebhookSecretRotated Action = "webhook.secret_rotated"
	WebhookTested        Action = "webhook.tested"
	WebhookMessageResent Action = "webhook.message_resent"

	ReportPageCreated Action = "report_page.created"
	ReportPageDeleted Action = "report_page.deleted"

	InstallReset   Action = "install.reset"
	InstallErased  Action = "install.erased"
	UserErased     Action = "user.erased"
	RefErased      Action = "ref.erased"
	EventNameFreed Action = "event_name.freed"
	DetailDropped  Action = "detail.dropped"
	TrialStarted   Action = "trial.started"
	TrialReset     Action = "trial.reset"

	InstallsDownloaded   Action = "installs.downloaded"
	BreakdownDownloaded  Action = "breakdown.downloaded"
	BatchDownloaded      Action = "batch.downloaded"
	ReportPageDownloaded Action = "report_page.downloaded"

	// RequestMade stands in for a change that its route did not describe. Its object is the route.
	RequestMade Action = "request.made"
)

// Subject is the kind of thing that the action is about, such as "link".
func (a Action) Subject() string {
	subject, _, _ := strings.Cut(string(a), ".")
	return subject
}

// Author is the key that a request came with.
type Author struct {
	Key string `json:"key"`
	// KeyID tells apart keys of one name. Only an app's key has it.
	KeyID string `json:"key_id,omitempty"`
}

// Authors that are no key of an app.
var (
	Admin       = Author{Key: "admin"}
	CommandLine = Author{Key: "command line"}
)

// Entry is one line of the log.
type Entry struct {
	ID string    `json:"id"`
	At time.Time `json:"at"`
	Author
	Action Action `json:"action"`
	// Object is a code or an id. It is "" where that would identify a person, who may ask to be erased.
	Object  string  `json:"object"`
	Changes Changes `json:"changes"`
	// Restorable is set if the entry has kept its link as that was before.
	Restorable bool `json:"restorable,omitempty"`
}

// Change is what Record is told.
type Change struct {
	Action Action
	Object string
	// Before and After are structs or maps, whose fields are compared as JSON. Either is nil if the object was not there.
	Before, After any
	// Former is a link as it was stored before the change, so that it can be put back.
	Former *link.Link
}

// Request collects what one request does.
type Request struct {
	log       *Log
	author    Author
	described atomic.Bool
}

type requestKey struct{}

// Begin returns a context in which Record writes to the log, in an author's name.
func (l *Log) Begin(ctx context.Context, author Author) (context.Context, *Request) {
	request := &Request{log: l, author: author}
	return context.WithValue(ctx, requestKey{}, request), request
}

// Described reports whether the request has said what it changed, or that it changed nothing.
func (r *Request) Described() bool { return r.described.Load() }

// Record adds a change that has been made to an app's log or, if app is nil, to the server's.
// It does nothing outside a context from Begin. It returns no error because the change stands; the log tries again.
func Record(ctx context.Context, app *link.App, change Change) {
	if request := describe(ctx); request != nil {
		request.log.add(ctx, app, request.author, change, diff(change.Before, change.After))
	}
}

// RecordEdit is Record for an edit, which is left out if it changed no field.
func RecordEdit(ctx context.Context, app *link.App, change Change) {
	request := describe(ctx)
	if request == nil {
		return
	}
	if changes := diff(change.Before, change.After); len(changes) > 0 {
		request.log.add(ctx, app, request.author, change, changes)
	}
}

// Skip says that a request has nothing to record, such as a dry run or a repeat.
func Skip(ctx context.Context) { describe(ctx) }

// describe marks the context's request as described, and returns it. It returns nil outside a context from Begin.
func describe(ctx context.Context) *Request {
	request, begun := ctx.Value(requestKey{}).(*Request)
	if begun {
		request.described.Store(true)
	}
	return request
}
