package sqlite

import (
	"context"
	"database/sql"
	"errors"

	"github.com/deferlink/deferlink/store"
)

// connection is one that is kept open, with its prepared statements. One goroutine at a time may use it.
type connection struct {
	db         *sql.DB
	conn       *sql.Conn
	statements map[string]*sql.Stmt
}

func connect(ctx context.Context, path string, pragmas ...string) (*connection, error) {
	db := pool(path, 1, pragmas...)
	conn, err := db.Conn(ctx)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &connection{db: db, conn: conn, statements: make(map[string]*sql.Stmt)}, nil
}

// transact runs steps in one transaction, which an error of theirs undoes.
func (c *connection) transact(begin string, steps func() error) error {
	if err := c.exec(begin); err != nil {
		return err
	}
	err := steps()
	if err == nil {
		err = c.exec("COMMIT")
	}
	if err != nil {
		_ = c.exec("ROLLBACK") // SQLite has already rolled back after some errors.
	}
	return err
}

func (c *connection) prepared(query string) (statement *sql.Stmt, err error) {
	statement = c.statements[query]
	if statement == nil {
		if statement, err = c.conn.PrepareContext(context.Background(), query); err == nil {
			c.statements[query] = statement
		}
	}
	return statement, err
}

func (c *connection) exec(query string, args ...any) error {
	_, err := c.change(query, args...)
	return err
}

// change runs a statement and returns how many rows it changed.
func (c *connection) change(query string, args ...any) (int64, error) {
	statement, err := c.prepared(query)
	if err != nil {
		return 0, err
	}
	result, err := statement.Exec(args...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// changeExisting refuses with store.ErrNotFound if the statement changed nothing.
func (c *connection) changeExisting(query string, args ...any) error {
	changed, err := c.change(query, args...)
	if err == nil && changed == 0 {
		return store.ErrNotFound
	}
	return err
}

// QueryContext makes a connection a querier.
func (c *connection) QueryContext(_ context.Context, query string, args ...any) (*sql.Rows, error) {
	statement, err := c.prepared(query)
	if err != nil {
		return nil, err
	}
	return statement.Query(args...)
}

func (c *connection) row(query string, args ...any) *sql.Row {
	statement, err := c.prepared(query)
	if err != nil {
		// Only database/sql can make a Row that carries the error.
		return c.conn.QueryRowContext(context.Background(), query, args...)
	}
	return statement.QueryRow(args...)
}

func (c *connection) close() error {
	for _, statement := range c.statements {
		_ = statement.Close()
	}
	return errors.Join(c.conn.Close(), c.db.Close())
}
