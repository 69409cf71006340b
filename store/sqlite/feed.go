package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/store"
)

// feed is the rows of a table, for an app, in the order of their positions.
type feed struct{ table, condition string }

var (
	installFeed = feed{"installs", "app = ?"}
	eventFeed   = feed{"events", "listed AND app = ?"}
)

func (f feed) rows() string { return "FROM " + f.table + " WHERE " + f.condition }

// feedCursor is the last position read, and a checksum of that row if it is known.
type feedCursor struct {
	position int64
	checksum string
}

func checksum(data []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(data)) }

func (c feedCursor) String() string {
	return strings.TrimSuffix(strconv.FormatInt(c.position, 10)+"-"+c.checksum, "-")
}

// Feed implements store.Installs.
func (s *Store) Feed(ctx context.Context, query store.FeedQuery) ([]json.RawMessage, string, error) {
	return installFeed.read(ctx, s, query)
}

// EventFeed implements store.Histories.
func (s *Store) EventFeed(ctx context.Context, query store.FeedQuery) ([]json.RawMessage, string, error) {
	return eventFeed.read(ctx, s, query)
}

func (f feed) read(ctx context.Context, s *Store, query store.FeedQuery) ([]json.RawMessage, string, error) {
	last, err := f.parseCursor(ctx, s, query.Cursor)
	if err != nil {
		return nil, "", err
	}
	rest, from := "position > ? ORDER BY position", last.position
	if query.NewestFirst {
		rest, from = "position < ? ORDER BY position DESC", cmp.Or(from, forever)
	}
	var page []json.RawMessage
	err = eachRow(ctx, s.readersFor(ctx), func(row *sql.Rows) error {
		var data []byte
		err := row.Scan(&last.position, &data)
		page = append(page, data)
		return err
	}, "SELECT position, data "+f.rows()+" AND +expires > ? AND "+rest+" LIMIT ?", query.App, now(), from, query.Limit)
	if len(page) > 0 {
		last.checksum = checksum(page[len(page)-1])
	}
	return page, last.String(), failure(err)
}

// parseCursor also refuses a position that this file has not reached, or has given to
// another row: an older copy of the file has been put back, and uses positions again.
func (f feed) parseCursor(ctx context.Context, s *Store, text string) (cursor feedCursor, err error) {
	if text == "" {
		return cursor, nil
	}
	position, sum, _ := strings.Cut(text, "-")
	if cursor.position, err = strconv.ParseInt(position, 10, 64); err != nil {
		return cursor, store.ErrBadCursor
	}
	var reached int64
	var data []byte
	err = s.readersFor(ctx).QueryRowContext(ctx, "SELECT ifnull((SELECT seq FROM sqlite_sequence WHERE name = ?), 0), (SELECT data FROM "+f.table+" WHERE position = ?)",
		f.table, cursor.position).Scan(&reached, &data)
	cursor.checksum = sum
	if err == nil && (cursor.position > reached || sum != "" && data != nil && sum != checksum(data)) {
		err = store.ErrBadCursor
	}
	return cursor, failure(err)
}

// FeedEnds implements store.Histories.
func (s *Store) FeedEnds(ctx context.Context, app string) (installs, events string, err error) {
	const last = "SELECT ifnull(max(position), 0) "
	err = s.readersFor(ctx).QueryRowContext(ctx, "SELECT ("+last+installFeed.rows()+"), ("+last+eventFeed.rows()+")", app, app).Scan(&installs, &events)
	return installs, events, failure(err)
}
