package console

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
)

// Activity is a page of the activity log.
type Activity struct {
	Entries []activity.Entry
	Next    string
	// BatchNames has, by id, the names of the entries' batches that still exist.
	BatchNames map[string]string
}

// FieldChange is one field of an entry, in words.
type FieldChange struct {
	Name, Before, After string
}

// Changes returns an entry's fields in the order of their names in the API.
func (p *Page) Changes(entry activity.Entry) []FieldChange {
	var changes []FieldChange
	for _, field := range slices.Sorted(maps.Keys(entry.Changes)) {
		values := entry.Changes[field]
		changes = append(changes, FieldChange{p.changedField(entry, field), p.changedValue(field, values.Before), p.changedValue(field, values.After)})
	}
	return changes
}

func (p *Page) changedField(entry activity.Entry, field string) string {
	if name, isParam := strings.CutPrefix(field, "params."); isParam {
		return p.Language.T("Parameter %s", name)
	}
	if strings.HasSuffix(string(entry.Action), ".downloaded") && filterNames[field] != "" {
		return p.Language.name(filterNames, field)
	}
	if activityFields[field] != "" {
		return p.Language.name(activityFields, field)
	}
	return p.Language.name(fieldNames, field)
}

func (p *Page) changedValue(field string, value any) string {
	switch value {
	case true:
		return p.Language.T("Yes")
	case false:
		return p.Language.T("No")
	case activity.Hidden:
		return p.Language.T("Hidden")
	}
	text := activity.Text(value)
	if at, err := time.Parse(time.RFC3339Nano, text); err == nil && field == "expires_at" {
		return p.Time(at)
	}
	return text
}
