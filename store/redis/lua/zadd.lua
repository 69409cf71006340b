-- ZADD of one member, for a full Redis.
-- KEYS: set
-- ARGV: score member

return redis.call('ZADD', KEYS.set, ARGV.score, ARGV.member)
