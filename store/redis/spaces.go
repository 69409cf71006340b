package redis

import (
	"context"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/store"
)

// CloseSpace implements store.Apps.
func (s *Store) CloseSpace(ctx context.Context, app string) error {
	marks := make([]run, shards)
	for n := range shards {
		marks[n] = run{[]string{nthShard(app, n).closedKey()}, []any{"", millis(store.ClosedKeep)}}
	}
	_, err := s.evalAll(ctx, setScript, marks...)
	return err
}

// reopen takes back the deletion of an app that is being imported.
func (s *Store) reopen(ctx context.Context, app string) error {
	if err := s.DeleteValue(ctx, store.Deletions+app); err != nil {
		return err
	}
	var marks []string
	for n := range shards {
		marks = append(marks, nthShard(app, n).closedKey())
	}
	return s.unlink(ctx, marks...)
}

// EmptySpace implements store.Apps.
func (s *Store) EmptySpace(ctx context.Context, app string, progress func(int)) error {
	for deleted := chunk; deleted == chunk; progress(deleted) {
		var err error
		if deleted, err = s.deleteOldestLinks(ctx, app); err != nil {
			return err
		}
	}
	index, err := s.ValuesUnder(ctx, store.BatchIndex(app))
	if err != nil {
		return err
	}
	deleteLinks := func(links []storedLink) error {
		defer progress(len(links))
		return s.deleteUnchanged(ctx, links)
	}
	if err := s.eachBatchPart(ctx, app, index, deleteLinks); err != nil {
		return err
	}
	if err := s.scanShares(ctx, []string{app}, deleteLinks); err != nil {
		return err
	}
	if err := s.unlink(ctx, customLinksKey(app)); err != nil {
		return err
	}
	err = s.scan(ctx, appShardsPattern(app), func(keys []string) error {
		defer progress(len(keys))
		return s.unlink(ctx, keys...)
	})
	if err != nil {
		return store.Failure(err)
	}
	return store.Failure(s.scan(ctx, valueKey(store.AppValues(app))+"*", func(keys []string) error {
		var expiring []string
		err := s.eachExpiring(ctx, keys, func(i int, _ string, _ time.Duration) error {
			expiring = append(expiring, keys[i])
			return nil
		})
		if err != nil {
			return err
		}
		defer progress(len(expiring))
		return s.unlink(ctx, expiring...)
	}))
}

func (s *Store) deleteOldestLinks(ctx context.Context, app string) (int, error) {
	listed := goredis.NewStringSliceCmd(ctx, "zrange", linksKey(app), 0, chunk-1)
	if err := s.send(ctx, listed); err != nil || len(listed.Val()) == 0 {
		return 0, err
	}
	links, err := s.readLinks(ctx, app, codesAt(listed.Val()))
	if err == nil {
		err = s.deleteUnchanged(ctx, links)
	}
	if err != nil {
		return 0, err
	}
	// The app's list goes last, since a second try finds the other entries by it.
	var spellings, positions []any
	for i, code := range codesAt(listed.Val()) {
		positions = append(positions, listed.Val()[i])
		spellings = append(spellings, spellingEntry(code, listed.Val()[i]))
	}
	if err := s.do(ctx, append([]any{"zrem", spellingsKey}, spellings...)...); err != nil {
		return 0, err
	}
	return len(positions), s.do(ctx, append([]any{"zrem", linksKey(app)}, positions...)...)
}

// deleteUnchanged deletes links, each only if it is still as it was read. A new link may have taken over its code.
func (s *Store) deleteUnchanged(ctx context.Context, links []storedLink) error {
	deletions := make([]run, len(links))
	for i, l := range links {
		deletions[i] = run{[]string{linkKey(l.Code)}, []any{l.text, "", forGood}}
	}
	_, err := s.evalAll(ctx, swapScript, deletions...)
	return err
}

// DeleteApp implements store.Apps. The app goes last, so a call that fails can be made again.
func (s *Store) DeleteApp(ctx context.Context, id string) error {
	app, err := s.App(ctx, id)
	if err == nil {
		err = s.EmptySpace(ctx, app.Space(), func(int) {})
	}
	if err != nil {
		return err
	}
	return s.do(ctx, "hdel", appsKey, id)
}
