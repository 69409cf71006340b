package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"time"
)

type entry struct {
	UserID  string `json:"user_id"`
	Inviter string `json:"inviter"`
	Amount  int    `json:"amount"`
	Status  string `json:"status"`
	Reason  string `json:"reason,omitempty"`
}

// rewardSignUps writes a row in the ledger for each user who signed up on an invited install.
// It can be called any number of times, also at the same moment: a user's first row is the one that stays.
func (b *backend) rewardSignUps(ctx context.Context, from install) error {
	inviter := from.Destination.Params["inviter"]
	if from.Link != inviteLink || inviter == "" {
		return nil
	}
	users, err := b.newUsers(ctx, from.ID, inviter)
	if err != nil {
		return err
	}
	for _, user := range users {
		status, reason := decide(user, inviter, from)
		_, err := b.db.ExecContext(ctx,
			`INSERT INTO ledger (user_id, install_id, inviter, amount, status, reason) VALUES (?, ?, ?, ?, ?, ?)
			 ON CONFLICT DO NOTHING`,
			user.id, from.ID, inviter, reward, status, reason)
		if err != nil {
			return err
		}
	}
	return nil
}

// newUsers reads who signed up on an install from our own table. So a reward needs a real sign-up,
// and it does not matter whose message arrives first.
func (b *backend) newUsers(ctx context.Context, installID, inviter string) ([]newUser, error) {
	rows, err := b.db.QueryContext(ctx,
		`SELECT user_id, created_at,
		        EXISTS (SELECT 1 FROM users AS inviter WHERE inviter.user_id = ? AND inviter.position < users.position)
		 FROM users WHERE install_id = ? ORDER BY position`,
		inviter, installID)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var users []newUser
	for rows.Next() {
		user := newUser{firstOnInstall: len(users) == 0}
		var createdAt int64
		if err := rows.Scan(&user.id, &createdAt, &user.inviterIsOlder); err != nil {
			return nil, err
		}
		user.signedUpAt = time.Unix(createdAt, 0)
		users = append(users, user)
	}
	return users, rows.Err()
}

// approve pays a reward that was held, after a person has looked at it.
func (b *backend) approve(w http.ResponseWriter, r *http.Request) {
	result, err := b.db.ExecContext(r.Context(),
		`UPDATE ledger SET status = ? WHERE user_id = ? AND status = ?`, paid, r.PathValue("user"), held)
	if err != nil {
		fail(w, err)
		return
	}
	changed, err := result.RowsAffected()
	if err != nil {
		fail(w, err)
		return
	}
	if changed == 0 {
		http.Error(w, "No reward is held for this user.", http.StatusNotFound)
		return
	}
	fmt.Fprintln(w, "Paid.")
}

func (b *backend) showLedger(w http.ResponseWriter, r *http.Request) {
	entries, err := b.entries(r.Context())
	if err != nil {
		fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	if err := json.NewEncoder(w).Encode(entries); err != nil {
		log.Print(err)
	}
}

func (b *backend) entries(ctx context.Context) ([]entry, error) {
	rows, err := b.db.QueryContext(ctx,
		`SELECT user_id, inviter, amount, status, reason FROM ledger JOIN users USING (user_id) ORDER BY position`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	entries := []entry{}
	for rows.Next() {
		var e entry
		if err := rows.Scan(&e.UserID, &e.Inviter, &e.Amount, &e.Status, &e.Reason); err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	return entries, rows.Err()
}
