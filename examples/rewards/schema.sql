-- This stands for your own table of users.
CREATE TABLE IF NOT EXISTS users (
    -- The order in which the users signed up.
    position   INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id    TEXT NOT NULL UNIQUE,
    -- The install that they signed up on. It is null if they did not sign up in the app.
    install_id TEXT,
    created_at INTEGER NOT NULL,
    -- When to send the sign-up to deferlink, in Unix seconds. It is null if there is nothing left to send.
    send_at    INTEGER
);
CREATE INDEX IF NOT EXISTS users_by_install ON users (install_id);
CREATE INDEX IF NOT EXISTS users_to_send ON users (send_at) WHERE send_at IS NOT NULL;

-- A row for each invited user. An inviter's balance is the sum of their rows that are paid.
CREATE TABLE IF NOT EXISTS ledger (
    -- The primary key is what makes a repeated message harmless: a user can have only one row.
    user_id    TEXT NOT NULL PRIMARY KEY,
    install_id TEXT NOT NULL,
    inviter    TEXT NOT NULL,
    amount     INTEGER NOT NULL,
    status     TEXT NOT NULL CHECK (status IN ('paid', 'held', 'refused')),
    reason     TEXT NOT NULL
);
-- An install earns one reward at most, even if a change to the rules would allow another.
CREATE UNIQUE INDEX IF NOT EXISTS one_reward_per_install ON ledger (install_id) WHERE status <> 'refused';
