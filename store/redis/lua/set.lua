-- SET, for a full Redis. A keep of 0 is for good.
-- KEYS: value
-- ARGV: value keep

if ARGV.keep == '0' then return redis.call('SET', KEYS.value, ARGV.value) end
return redis.call('SET', KEYS.value, ARGV.value, 'PX', ARGV.keep)
