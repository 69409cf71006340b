package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/access/keyring"
	"github.com/deferlink/deferlink/internal/activity"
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
		if _, err := fmt.Fprintln(std.out, key); err != nil {
			return err
		}
		return recordCommand(ctx, data, activity.Change{Action: activity.AdminKeyReplaced})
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
		if _, err := fmt.Fprintf(std.out, "Running servers sign with the new key in about %v.\n", keyring.Handover); err != nil {
			return err
		}
		return recordCommand(ctx, data, activity.Change{Action: activity.SigningKeyRotated, After: map[string]bool{"revoke": c.Revoke}})
	})
}

// recordCommand adds a command's change to the server's activity log.
func recordCommand(ctx context.Context, data store.Store, change activity.Change) error {
	log := activity.New(data, time.Now, slog.New(slog.DiscardHandler))
	ctx, _ = log.Begin(ctx, activity.CommandLine)
	activity.Record(ctx, nil, change)
	return log.Flush(ctx)
}

// use runs a job on a store that already exists.
func (o storeOptions) use(ctx context.Context, job func(store.Store) error) error {
	data, err := o.openExisting(ctx)
	if err != nil {
		return err
	}
	return errors.Join(job(data), data.Close())
}
