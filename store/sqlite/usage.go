package sqlite

import (
	"context"

	"github.com/deferlink/deferlink/internal/capacity"
)

var _ capacity.Meter = (*Store)(nil)

// Usage implements capacity.Meter. The file never shrinks, so the room that is left is its free pages and the disk's free space.
func (s *Store) Usage(ctx context.Context) (capacity.Usage, error) {
	var used, unused int64
	err := s.readers.QueryRowContext(ctx, `SELECT (page_count - freelist_count) * page_size, freelist_count * page_size
		FROM pragma_page_count, pragma_freelist_count, pragma_page_size`).Scan(&used, &unused)
	if err != nil {
		return capacity.Usage{}, failure(err)
	}
	free, err := freeBytes(s.path)
	if err != nil {
		return capacity.Usage{}, err
	}
	// Free pages cannot be written without room for the log.
	const leastForLog = 256 << 10
	if s.reserve.inUse() || free < leastForLog {
		return capacity.Usage{Used: used, Limit: used}, nil
	}
	return capacity.Usage{Used: used, Limit: used + unused + free}, nil
}
