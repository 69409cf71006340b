package link

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"
)

const maxRef = 128

// Batch is the links that one upload made.
type Batch struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// Total is how many rows the upload had, and Created how many of them have been given their links.
	Total     int       `json:"total"`
	Created   int       `json:"created"`
	CreatedAt time.Time `json:"created_at"`
	// File is the SHA-256 of what was uploaded.
	File       []byte `json:"file,omitempty"`
	CodeLength int    `json:"code_length"`
	// Options are those that File was read with, so that anyone who has the file can finish the batch. Older batches have nil.
	Options map[string]string `json:"options,omitzero"`
	// CustomParts are the parts of the batch's index that have a row with Link.CustomCode.
	CustomParts []int `json:"custom_parts,omitempty"`
	// Shared has the fields on which all rows agreed. It never changes, since links are stored as what they add to it.
	Shared Link `json:"shared"`
	// LastExpiry is when the last link expires. It is zero if one never does.
	LastExpiry time.Time `json:"last_expiry,omitzero"`

	// Origin is the one that the links which name no host were given out on. Older batches lack it.
	Origin string `json:"origin,omitempty"`
	// Edited is Shared with the single entries on which all rows agreed, such as one parameter, and with the
	// edits of the whole batch. Edits has, for each field that an edit set, the last Revision that did.
	Edited   *Link          `json:"edited,omitempty"`
	Edits    map[string]int `json:"edits,omitempty"`
	Revision int            `json:"revision,omitempty"`
	// Deleted is set from the batch's deletion until its links have been cleaned up.
	Deleted bool `json:"deleted,omitempty"`
}

// NormalizeBatchName is Normalize for the name of a batch.
func NormalizeBatchName(name *string) error { return normalizeText("name", name, maxName) }

// NormalizeRef is Normalize for the sender's reference of a row.
func NormalizeRef(ref *string) error { return normalizeText("ref", ref, maxRef) }

// Common has the fields that the batch gives to all its links. It must not be changed.
func (b *Batch) Common() *Link {
	if b.Edited != nil {
		return b.Edited
	}
	return &b.Shared
}

// KeepCommon takes out of Shared and Common what one more row of the upload does not agree on.
func (b *Batch) KeepCommon(l *Link) {
	before := *b.Common()
	b.Shared.KeepShared(l)
	keepEqualFields(&before.Campaign, &l.Campaign)
	keepEqualFields(&before.FallbackURLs, &l.FallbackURLs)

	common := b.Shared
	common.Campaign, common.FallbackURLs = before.Campaign, before.FallbackURLs
	common.Params = maps.Clone(before.Params)
	maps.DeleteFunc(common.Params, func(name, value string) bool {
		own, has := l.Params[name]
		return !has || own != value
	})
	b.Edited = nil
	if len(common.Params) > len(b.Shared.Params) || common.Campaign != b.Shared.Campaign || common.FallbackURLs != b.Shared.FallbackURLs {
		b.Edited = &common
	}
}

// SentURL is the short URL that one of the batch's links was given out with. A change of the app's hosts does not alter it.
func (b *Batch) SentURL(hosts Hosts, l *Link) string {
	return cmp.Or(l.Host, b.Origin, hosts.Default()) + "/" + l.Code
}

// WorkingURL is SentURL for as long as the server answers on that host, and then the link's present short URL.
func (b *Batch) WorkingURL(hosts Hosts, l *Link) string {
	if slices.Contains(hosts.Origins(), cmp.Or(l.Host, b.Origin)) {
		return b.SentURL(hosts, l)
	}
	return hosts.ShortURL(l)
}

// Expired reports whether every link of the batch has expired.
func (b *Batch) Expired(at time.Time) bool { return !b.LastExpiry.IsZero() && !at.Before(b.LastExpiry) }

// Outlast moves LastExpiry later, if need be, so that it covers one more link.
func (b *Batch) Outlast(l *Link) {
	if !b.LastExpiry.IsZero() && (l.ExpiresAt.IsZero() || l.ExpiresAt.After(b.LastExpiry)) {
		b.LastExpiry = l.ExpiresAt
	}
}

// RowCreatedAt is the creation time of a row's link, by which a retry knows the links it has made. Rows count from 0.
func (b *Batch) RowCreatedAt(row int) time.Time {
	return b.CreatedAt.Add(time.Duration(row) * time.Microsecond)
}

// Edit gives all links some fields of edited, which is Common with those changed. A field
// is named as in JSON, and may be one entry of an object: "title", "params.coupon".
func (b *Batch) Edit(edited *Link, fields []string) {
	if len(fields) == 0 {
		return
	}
	b.Edited, b.Revision = edited, b.Revision+1
	if b.Edits == nil {
		b.Edits = make(map[string]int)
	}
	for _, field := range fields {
		b.Edits[field] = b.Revision
	}
	// Ending a pause must not enable the links that were disabled on their own.
	if !edited.Disabled && !b.Shared.Disabled {
		delete(b.Edits, "disabled")
	}
	if slices.Contains(fields, "expires_at") {
		b.LastExpiry = edited.ExpiresAt
	}
}

// Over returns one of the batch's links with the edits that the batch has had since the link's own last one. It changes neither.
func (b *Batch) Over(l *Link) *Link {
	if l.BatchRevision >= b.Revision {
		return l
	}
	current := *l
	for field, revision := range b.Edits {
		if revision > l.BatchRevision {
			copyField(reflect.ValueOf(&current).Elem(), reflect.ValueOf(b.Edited).Elem(), field)
		}
	}
	if l.PausedByBatch && !b.Edited.Disabled {
		current.Disabled = false
	}
	current.PausedByBatch = current.Disabled && (l.PausedByBatch || !l.Disabled)
	current.BatchRevision = b.Revision
	return &current
}

// copyField copies a struct's field, or one entry of it. It replaces a map rather than write to it.
func copyField(to, from reflect.Value, field string) {
	name, entry, nested := strings.Cut(field, ".")
	i, known := fieldIndexes[to.Type()][name]
	if !known {
		return
	}
	to, from = to.Field(i), from.Field(i)
	switch {
	case !nested:
		to.Set(from)
	case to.Kind() == reflect.Struct:
		copyField(to, from, entry)
	default:
		key, entries := reflect.ValueOf(entry).Convert(to.Type().Key()), reflect.MakeMap(to.Type())
		for k, v := range to.Seq2() {
			entries.SetMapIndex(k, v)
		}
		entries.SetMapIndex(key, from.MapIndex(key))
		to.Set(entries)
	}
}

// fieldIndexes finds by their JSON names the fields of a link, and of the structs in it.
var fieldIndexes = indexFields(reflect.TypeFor[Link]())

func indexFields(structure reflect.Type) map[reflect.Type]map[string]int {
	indexes := map[reflect.Type]map[string]int{structure: {}}
	for i := range structure.NumField() {
		field := structure.Field(i)
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
			indexes[structure][name] = i
			if field.Type.Kind() == reflect.Struct {
				maps.Copy(indexes, indexFields(field.Type))
			}
		}
	}
	return indexes
}

// KeepShared clears the fields in which another link differs.
func (l *Link) KeepShared(other *Link) { keepEqualFields(l, other) }

func keepEqualFields[T any](value, other *T) {
	own, others := reflect.ValueOf(value).Elem(), reflect.ValueOf(other).Elem()
	for i := range own.NumField() {
		if field := own.Field(i); !field.IsZero() && !reflect.DeepEqual(field.Addr().Interface(), others.Field(i).Addr().Interface()) {
			field.SetZero()
		}
	}
}

// Diff returns, by their JSON names, the fields that the link has and shared lacks. It
// reports false if the two differ in a field that shared has.
func (l *Link) Diff(shared *Link) (added map[string]any, ok bool) {
	own, given := reflect.ValueOf(l).Elem(), reflect.ValueOf(shared).Elem()
	added = make(map[string]any)
	for name, i := range fieldIndexes[own.Type()] {
		switch field := own.Field(i); {
		case !given.Field(i).IsZero():
			if !reflect.DeepEqual(field.Addr().Interface(), given.Field(i).Addr().Interface()) {
				return nil, false
			}
		case !field.IsZero():
			added[name] = field.Interface()
		}
	}
	return added, true
}

// Beyond is the released name of Diff.
//
// Deprecated: Use Diff.
func (l *Link) Beyond(shared *Link) (added map[string]any, ok bool) { return l.Diff(shared) }
