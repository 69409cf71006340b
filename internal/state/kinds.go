package state

import (
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// This file lists every named value that a store can hold. Each line gives the value's type, its name,
// the package that owns it and its lifetime. The names are part of the stored format, so they never change.
//
// A name that starts with "apps/{space}/" belongs to one app, and is deleted with it.
// An export has the values that are kept for good, and the three that describe an upload.

// Keys and sessions.
var (
	// AdminKey is the hash of the admin key.
	AdminKey = declare[string]("keys/admin", "access", forGood)
	// AppKey describes a key that is limited to one app.
	AppKey = declarePrivate("access.storedKey", "apps/{space}/keys/{id}", forGood)
	// Session says what a browser that has signed in to the console may do.
	Session = declarePrivate("access.Grant", "sessions/{hash of the token}", 7*day)
	// SentForm marks a console form that has taken effect and must not do so again. It is kept as long as a session.
	SentForm = declare[Mark]("sent-forms/{hash of the session and the form}", "access", setByOwner)
	// SigningKeys sign click tokens and hash addresses.
	SigningKeys = declarePrivate("keyring.Secrets", "keys/signing", forGood)
)

// Apps and their codes.
var (
	// UsedID marks an id that some app has had.
	UsedID = declare[Mark](store.UsedIDs+"{app id}", "catalog", forGood)
	// PrefixOwner is the space of the app whose generated codes start with a prefix.
	PrefixOwner = declare[string]("prefixes/owner/{prefix}", "catalog", forGood)
	// CustomPrefix marks a prefix that some custom code has, so that new apps avoid it.
	CustomPrefix = declare[Mark]("prefixes/custom/{prefix}", "catalog", forGood)
	// CustomCodesVersion is a random text that changes whenever a link with a custom code is made.
	CustomCodesVersion = declare[string]("custom-codes/version", "catalog", forGood)
	// LinkCreation lets a retry with the same idempotency key find the link that it made.
	LinkCreation = declarePrivate("catalog.creation", "apps/{space}/link-creations/{hash of the key}", uploadKeep)
	// ShareDeletion says that a deleted template's shares are still to be removed.
	ShareDeletion = declarePrivate("catalog.shareDeletion", "share-deletions/{the template's code and creation time}", forGood)
	// ShareDeletionLock is held by the server that is removing them.
	ShareDeletionLock = declare[Holder]("share-deletions/{the template's code and creation time}/turn", "catalog", jobLease)
	// HostsLock is held while an edit gives an app a host, so that two apps cannot take the same one.
	HostsLock = declare[Holder]("hosts/lock", "catalog", 10*time.Second)
	// Icon is the content of an app's uploaded icon.
	Icon = declare[[]byte]("apps/{space}/icon", "catalog", forGood)
	// AppDeletion says that a deleted app's data is still to be removed.
	AppDeletion = declarePrivate("catalog.appDeletion", store.Deletions+"{space}", forGood)
	// AppDeletionLock is held by the server that is removing it.
	AppDeletionLock = declare[Holder](store.Deletions+"{space}/turn", "catalog", jobLease)
	// Simulated marks the sample app once it has been given its simulated history.
	Simulated = declare[string]("apps/{space}/simulated", "demo", forGood)
)

// Batches and the uploads that make them. The stores read the first two as well, to find and unpack a batch's links.
var (
	// Batch is what the links of a batch have in common.
	Batch = declare[link.Batch]("apps/{space}/batch/{id}", "catalog", forGood)
	// BatchRows is one part of a batch's index: the codes and references of store.RowsPerPart rows.
	BatchRows = declare[[]store.BatchRow]("apps/{space}/batch-rows/{id}/{part}", "batch", forGood)
	// BatchDeletion says that a deleted batch's links are still to be removed.
	BatchDeletion = declarePrivate("catalog.batchDeletion", store.BatchDeletions+"{id}", forGood)
	// BatchDeletionLock is held by the server that is removing them.
	BatchDeletionLock = declare[Holder](store.BatchDeletions+"{id}/turn", "catalog", jobLease)
	// Upload lets a retry with the same idempotency key make the same links.
	Upload = declarePrivate("batch.uploadRecord", "apps/{space}/batches/{app's creation time}/{hash of the key}", uploadKeep)
	// UploadProgress is how far any try of an upload has come.
	UploadProgress = declarePrivate("batch.storedProgress", "apps/{space}/batches/{app's creation time}/{hash of the key}/progress", uploadKeep)
	// UploadRows stands in for BatchRows in an upload that makes no batch: an import, or one that format 1 began.
	UploadRows = declare[[]store.BatchRow]("apps/{space}/batches/{app's creation time}/{hash of the key}/rows/{part}", "batch", uploadKeep)
)

// Attribution and webhooks.
var (
	// EventNames are the names that an app's results count events by.
	EventNames = declare[[]string]("apps/{space}/event-names", "attribution", forGood)
	// UnknownCurrencies are the codes outside ISO 4217 that an app's unverified events have been counted in during a month.
	UnknownCurrencies = declare[[]string]("apps/{space}/unknown-currencies/{month}", "attribution", 32*day)
	// UserIndex lists the installs that may be tied to one user. It lasts as long as they do.
	UserIndex = declarePrivate("attribution.userIndex", "apps/{space}/users/{hash of the user's id}", setByOwner)
	// UserIndexing says that those indexes are still to be built from the installs. Its only id is "all".
	UserIndexing = declarePrivate("attribution.userIndexing", "user-indexing/{id}", forGood)
	// UserIndexingLock is held by the server that is building them.
	UserIndexingLock = declare[Holder]("user-indexing/{id}/turn", "attribution", jobLease)
	// Trial is the steps of one run of a link on a tester's phone.
	Trial = declarePrivate("trial.record", "apps/{space}/trial/{id}", 6*time.Hour)
	// Webhooks are an app's endpoints.
	Webhooks = declarePrivate("[]webhook.Endpoint", "apps/{space}/webhooks", forGood)
	// WebhookProgress is one webhook's places in the feeds, and the messages that wait for it.
	WebhookProgress = declarePrivate("webhook.progress", "apps/{space}/webhooks/{id}", forGood)
	// WebhookNews is a random text that a server changes to tell the one that sends of an app's new records.
	WebhookNews = declare[string]("apps/{space}/webhook-news", "webhook", time.Hour)
	// WebhookSenderLock is held by the one server that sends. A sender that dies holds up the others for its lifetime.
	WebhookSenderLock = declare[Holder]("webhooks/sender", "webhook", 6*time.Second)
)

// Results.
var (
	// DetailDropped is the last day whose detail an admin has dropped.
	DetailDropped = declare[string]("apps/{space}/detail-dropped", "results", forGood)
	// DetailDeletion says that this detail is still to be removed.
	DetailDeletion = declarePrivate("results.detailDeletion", "detail-deletions/{space}", forGood)
	// DetailDeletionLock is held by the server that is removing it.
	DetailDeletionLock = declare[Holder]("detail-deletions/{space}/turn", "results", jobLease)
	// ReportPages are an app's report pages, each with the secret that signs its URLs.
	ReportPages = declarePrivate("[]reportpage.Page", "apps/{space}/report-pages", forGood)
)

// The activity log. Its owner deletes old entries, so that an export has the others. Entries' ids sort newest first.
var (
	// Activity is one entry of an app's log.
	Activity = declarePrivate("activity.record", "apps/{space}/activity/{id}", forGood)
	// ActivityOf marks an entry as being about one link or one batch.
	ActivityOf = declare[Mark]("apps/{space}/activity-of/{link or batch}/{its code or id}/{id}", "activity", forGood)
	// ServerActivity is one entry that belongs to no app, such as an app's deletion.
	ServerActivity = declarePrivate("activity.record", "activity/{id}", forGood)
)

// What servers share of outside services. These all expire, which keeps them out of exports.
var (
	// WeChatToken is an account's access token. It is kept a little less long than WeChat honours it.
	WeChatToken = declare[string]("wechat/{account}/{hash of the secret}/token", "wechat", setByOwner)
	// WeChatTicket is an account's jsapi_ticket, and is kept in the same way.
	WeChatTicket = declare[string]("wechat/{account}/{hash of the secret}/ticket", "wechat", setByOwner)
	// WeChatFailure is why the last refresh failed. It is kept until WeChat may be asked again.
	WeChatFailure = declare[string]("wechat/{account}/{hash of the secret}/failure", "wechat", setByOwner)
	// WeChatLock is held by the server that is asking WeChat for a ticket.
	WeChatLock = declare[Holder]("wechat/{account}/{hash of the secret}/lock", "wechat", 12*time.Second)
	// Certificate is the JSON of a host's chain, key and last order. It is kept a day longer than the certificate lasts.
	// Its owner decodes it, because a damaged one must be replaced rather than reported.
	Certificate = declare[[]byte]("certificates/hosts/{authority}/{host}", "certificates", setByOwner)
	// ACMEFile is whatever certmagic stores: the account, and the challenges of open orders.
	ACMEFile = declare[[]byte]("certificates/{certmagic's key}", "certificates", 20*365*day)
	// ACMELock is held while a server registers the account.
	ACMELock = declare[Holder]("certificates/locks/{certmagic's name}", "certificates", 30*time.Second)
)

// The store's notes on itself. They are never exported.
var (
	// LastRestore is a random text that each import changes, because an import numbers the feeds anew.
	LastRestore = declare[string](store.LastRestore, "backup", forGood)
	// UnfinishedRestore is set while an import runs, and stays if the import stops.
	UnfinishedRestore = declare[Mark]("restore/unfinished", "backup", forGood)
	// AcceptedStore tells running servers that a store with other signing keys is meant for them. It is the id of those keys.
	AcceptedStore = declare[string]("accepted", "watch", time.Minute)
)

const (
	day = 24 * time.Hour
	// uploadKeep is how long an idempotency key is remembered.
	uploadKeep = 7 * day
	// jobLease is how long a job waits for a server that has died.
	jobLease = 5 * time.Second
)
