package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/access/keyring"
	"github.com/deferlink/deferlink/store"
)

type keysCommand struct {
	ReplaceAdmin  replaceAdminCommand  `cmd:"" help:"Print a new admin key. The stored one stops working at once."`
	RotateSigning rotateSigningCommand `cmd:"" help:"Sign click tokens with a new key. Old tokens stay valid."`
}

type replaceAdminCommand struct{ storeOptions }

func (c *replaceAdminCommand) Run(ctx context.Context, std streams) error {
	return c.use(ctx, func(data store.Store) error {
		key, err := access.New(data, "", time.Now).ReplaceAdminKey(ctx)
		if err != nil {
			return err
		}
		if os.Getenv(adminKeyVariable) != "" {
			fmt.Fprintln(std.err, "Note: a server started with", adminKeyVariable, "ignores the stored key.")
		}
		_, err = fmt.Fprintln(std.out, key)
		return err
	})
}

type rotateSigningCommand struct {
	storeOptions
	Revoke bool `help:"Also invalidate every token so far, as after a leak."`
}

func (c *rotateSigningCommand) Run(ctx context.Context, std streams) error {
	return c.use(ctx, func(data store.Store) error {
		if err := keyring.Rotate(ctx, data, time.Now(), c.Revoke); err != nil {
			return err
		}
		_, err := fmt.Fprintf(std.out, "Running servers sign with the new key in about %v.\n", keyring.Handover)
		return err
	})
}

// use runs a job on a store that already exists.
func (o storeOptions) use(ctx context.Context, job func(store.Store) error) error {
	data, err := o.openExisting(ctx)
	if err != nil {
		return err
	}
	return errors.Join(job(data), data.Close())
}
