package console

import (
	"net/url"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// localTime is the value of a datetime-local input.
const localTime = "2006-01-02T15:04"

// linkInputs leaves the parameters and the expiry to linkValues and readLink, since those are not plain text.
func linkInputs(l *link.Link) inputs {
	in := inputs{texts: map[string]*string{}, lists: map[string]*[]string{}, ticks: map[string]*bool{}}
	for _, field := range link.Fields() {
		// A code is typed only for a new link, and a link is disabled by a button of its own.
		if field.Name == "code" || field.Name == "disabled" {
			continue
		}
		switch value := field.In(l).(type) {
		case *string:
			in.texts[field.Name] = value
		case *[]string:
			in.lists[field.Name] = value
		case *bool:
			in.ticks[field.Name] = value
		}
	}
	return in
}

func linkValues(l *link.Link, zone *time.Location) url.Values {
	values := linkInputs(l).values(", ")
	values.Set("params", paramLines(l.Params))
	if !l.ExpiresAt.IsZero() {
		values.Set("expires_at", l.ExpiresAt.In(zone).Format(localTime))
	}
	return editable(values, l.CreatedAt)
}

// readLink lays the form over a link. The inputs cannot hold every expiry and
// parameter exactly, so those two are kept unless their text has changed.
func readLink(v visit, l *link.Link, zone *time.Location) (err error) {
	before := linkValues(l, zone)
	linkInputs(l).read(v)
	if l.Code == "" {
		l.Code = v.input("code")
	}
	if text := v.input("params"); text != strings.TrimSpace(before.Get("params")) {
		if l.Params, err = readParams(text); err != nil {
			return err
		}
	}
	if text := v.input("expires_at"); text != before.Get("expires_at") {
		l.ExpiresAt, err = parseExpiry(text, zone)
	}
	return err
}

// parseExpiry reads a datetime-local input. An empty one is the zero time.
func parseExpiry(text string, zone *time.Location) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	at, err := time.ParseInLocation(localTime, strings.Replace(text, " ", "T", 1), zone)
	if year := at.UTC().Year(); err != nil || year < 1970 || year > 9999 {
		return at, problem.Invalid("expires_at", "must be a date and time, such as 2027-01-31 18:00").Named("date_time")
	}
	return at, nil
}
