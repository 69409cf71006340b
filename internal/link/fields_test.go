package link

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// eachJSONField visits the fields of a struct, and of the structs in it, by their paths in JSON.
func eachJSONField(value reflect.Value, prefix string, visit func(name string, field reflect.Value)) {
	for about, field := range value.Fields() {
		name, _, _ := strings.Cut(about.Tag.Get("json"), ",")
		if field.Kind() == reflect.Struct && field.Type() != reflect.TypeFor[time.Time]() {
			eachJSONField(field, prefix+name+".", visit)
		} else {
			visit(prefix+name, field)
		}
	}
}

func TestTheTableHasEveryFieldThatAUserSets(t *testing.T) {
	t.Parallel()
	setByTheServer := []string{"custom_code", "short_code", "imported", "was_template", "share", "app", "created_at", "app_instance", "batch", "batch_row", "batch_revision", "paused_by_batch"}
	var l Link
	var inTable int
	eachJSONField(reflect.ValueOf(&l).Elem(), "", func(name string, value reflect.Value) {
		field, found := FieldNamed(name)
		if found == slices.Contains(setByTheServer, name) {
			t.Fatalf("%s must be either in the table of fields or set by the server", name)
		}
		if !found {
			return
		}
		inTable++
		if field.In(&l) != value.Addr().Interface() || field.Label == "" || field.ChineseLabel == "" {
			t.Errorf("the row of %s points to another field, or lacks a label", name)
		}
		switch field.In(&l).(type) {
		case *bool, *time.Time:
		case *string, *[]string, *map[string]string:
			if field.normalize == nil {
				t.Errorf("%s has no limit", name)
			}
		default:
			t.Errorf("spreadsheets, forms and Clone do not know the type of %s", name)
		}
	})
	if inTable != len(Fields()) {
		t.Errorf("the table has %d rows for %d fields", len(Fields()), inTable)
	}
}

func TestACloneSharesNothing(t *testing.T) {
	t.Parallel()
	l := &Link{Params: map[string]string{"color": "red"}, OpenParams: []string{"inviter"}, Share: &Share{Params: map[string]string{"id": "1"}}}
	clone := l.Clone()
	clone.Params["color"], clone.OpenParams[0] = "blue", "channel"
	clone.Share.Params["id"] = "2"
	if l.Share.Params["id"] != "1" || l.Params["color"] != "red" || l.OpenParams[0] != "inviter" {
		t.Errorf("the original has become %+v", l)
	}
}
