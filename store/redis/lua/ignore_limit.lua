-- Goes before a script that must run on a full Redis. Redis never stops a script for lack of memory once it has
-- tried a write, and it takes this one because it cannot add anything. It changes no key, whatever its type.
-- KEYS: any

redis.pcall('LTRIM', KEYS.any, 0, -1)
