package activity

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
)

// Hidden stands in for a value that the log must not hold.
const Hidden = "(hidden)"

// Changes are the fields that differ, by names such as "path" and "params.color".
type Changes map[string]Values

// Values are a field's, as decoded JSON. One is nil if the field was not set.
type Values struct {
	Before any `json:"before"`
	After  any `json:"after"`
}

// bookkeeping are the fields that the server sets in apps and links, which tell a reader nothing.
var bookkeeping = []string{
	"id", "instance", "code_prefix", "created_at", "code", "custom_code", "short_code", "app", "app_instance",
	"was_template", "batch_row", "batch_revision", "paused_by_batch",
}

// diff compares two objects field by field. It shows that a secret has changed, but not its value.
func diff(before, after any) Changes {
	changes := make(Changes)
	old, current := fieldsOf(before), fieldsOf(after)
	for _, fields := range []map[string]any{old, current} {
		for name := range fields {
			values := Values{old[name], current[name]}
			if slices.Contains(bookkeeping, name) || values.equal() {
				continue
			}
			if isSecret(name) {
				values = Values{hide(values.Before), hide(values.After)}
			}
			changes[name] = values
		}
	}
	return changes
}

// equal takes a switch that is off, or an empty text, for the same as none.
func (v Values) equal() bool {
	isBlank := func(value any) bool { return value == nil || value == false || value == "" }
	return isBlank(v.Before) && isBlank(v.After) || reflect.DeepEqual(v.Before, v.After)
}

// isSecret spares a link's parameters, which every visitor of the link gets anyway.
func isSecret(name string) bool {
	return strings.HasSuffix(name, "secret") && !strings.HasPrefix(name, "params.")
}

func hide(value any) any {
	if value == nil || value == "" {
		return nil
	}
	return Hidden
}

// fieldsOf flattens the objects within an object. A list stays one value.
func fieldsOf(object any) map[string]any {
	// Callers give only types that are stored or served as JSON objects, so neither step can fail.
	text, _ := json.Marshal(object)
	var decoded map[string]any
	_ = json.Unmarshal(text, &decoded)

	fields := make(map[string]any)
	flatten(fields, "", decoded)
	return fields
}

func flatten(into map[string]any, prefix string, object map[string]any) {
	for name, value := range object {
		if inner, isObject := value.(map[string]any); isObject {
			flatten(into, prefix+name+".", inner)
			continue
		}
		into[prefix+name] = value
	}
}

// Text writes one of a field's Values for people to read.
func Text(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		return value
	case []any:
		texts := make([]string, len(value))
		for i, item := range value {
			texts[i] = Text(item)
		}
		return strings.Join(texts, ", ")
	}
	text, _ := json.Marshal(value) // It was decoded from JSON.
	return string(text)
}
