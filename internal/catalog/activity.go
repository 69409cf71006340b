package catalog

import (
	"context"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
)

// recordLinkEdit takes nil for a link that has been deleted.
func recordLinkEdit(ctx context.Context, app *link.App, action activity.Action, before, after *link.Link) {
	change := activity.Change{Action: action, Object: before.Code, Before: before, After: after, Former: before}
	if after == nil {
		change.Action = activity.LinkDeleted
	}
	// A share's parameters and card come from a user, so the log keeps none of them. The app can make the share again.
	if before.Share != nil {
		change.Before, change.After, change.Former = shareFields(before), shareFields(after), nil
	}
	activity.RecordEdit(ctx, app, change)
}

func shareFields(l *link.Link) map[string]any {
	if l == nil {
		return nil
	}
	return map[string]any{"template": l.Share.Template, "disabled": l.Share.Disabled}
}

// recordAppEdit takes nil for an app that is new.
func recordAppEdit(ctx context.Context, before, after *link.App) {
	change := activity.Change{Action: activity.AppUpdated, Object: after.ID, Before: appFields(before), After: appFields(after)}
	if before == nil {
		change.Action = activity.AppCreated
	}
	activity.RecordEdit(ctx, after, change)
}

// appFields is the app as the API shows it, but with its WeChat secret. The log hides that, and can then say that it changed.
func appFields(app *link.App) *link.App {
	if app == nil {
		return nil
	}
	shown := app.Redacted()
	shown.WeChat = app.WeChat
	return &shown
}

// batchFields are a batch's name and size, and the fields that all its links have.
type batchFields struct {
	Name  string `json:"name"`
	Total int    `json:"total"`
	*link.Link
}

func fieldsOfBatch(b *link.Batch) batchFields {
	return batchFields{b.Name, b.Total, b.Common().Clone()}
}
