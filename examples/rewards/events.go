package main

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"time"
)

const (
	signUpEvent = "sign_up"
	// An install id that was made up never becomes known to deferlink, so the tries must end some day.
	giveUpAfter = 30 * 24 * time.Hour
	longestWait = 10 * time.Minute
)

var client = &http.Client{Timeout: 10 * time.Second}

type event struct {
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	UserID    string    `json:"user_id"`
	InstallID string    `json:"install_id"`
	At        time.Time `json:"at"`
}

// keepSendingEvents tells deferlink of each sign-up, and tries again until deferlink has taken it.
func (b *backend) keepSendingEvents(ctx context.Context) {
	for ctx.Err() == nil {
		err := b.sendNextEvent(ctx)
		if err == nil {
			continue
		}
		if !errors.Is(err, sql.ErrNoRows) {
			log.Print(err)
		}
		time.Sleep(250 * time.Millisecond)
	}
}

// sendNextEvent returns sql.ErrNoRows if no event is due.
func (b *backend) sendNextEvent(ctx context.Context) error {
	var userID, installID string
	var createdAt int64
	err := b.db.QueryRowContext(ctx,
		`SELECT user_id, install_id, created_at FROM users WHERE send_at <= ? ORDER BY send_at LIMIT 1`, time.Now().Unix(),
	).Scan(&userID, &installID, &createdAt)
	if err != nil {
		return err
	}

	// Each try has the same id, so deferlink counts the event once even if its answer was lost.
	e := event{ID: "sign-up-" + userID, Name: signUpEvent, UserID: userID, InstallID: installID, At: time.Unix(createdAt, 0)}
	sendErr := b.send(ctx, e)

	// Every failure is tried again. A 404 can mean that the app's first launch has not reached deferlink yet,
	// and a 401 that the key must be replaced.
	var nextTry sql.NullInt64
	age := time.Since(e.At)
	switch {
	case sendErr == nil:
	case age > giveUpAfter:
		log.Printf("gave up sending the sign-up of %s: %v", userID, sendErr)
	default:
		// Waiting as long as the event is old doubles the wait at each try.
		wait := min(max(age, time.Second), longestWait)
		nextTry = sql.NullInt64{Int64: time.Now().Add(wait).Unix(), Valid: true}
		log.Printf("will send the sign-up of %s again: %v", userID, sendErr)
	}
	_, err = b.db.ExecContext(ctx, `UPDATE users SET send_at = ? WHERE user_id = ?`, nextTry, userID)
	return err
}

// send posts an event with the key, which is what makes it a verified event.
func (b *backend) send(ctx context.Context, e event) error {
	body, err := json.Marshal(e)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, b.eventsURL, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+b.key)
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusNoContent {
		return nil
	}
	problem, err := io.ReadAll(io.LimitReader(response.Body, 500))
	if err != nil {
		return err
	}
	return fmt.Errorf("deferlink answered %s: %s", response.Status, bytes.TrimSpace(problem))
}
