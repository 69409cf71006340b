package main

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"time"
)

// install is what deferlink knows of a first launch. Link and Destination are empty if it matched no click.
type install struct {
	ID          string    `json:"install_id"`
	Link        string    `json:"link"`
	ClickedAt   time.Time `json:"clicked_at"`
	Exact       bool      `json:"exact"`
	Flags       []string  `json:"flags"`
	Destination struct {
		Params map[string]string `json:"params"`
	} `json:"destination"`
}

// receiveMessage takes a message of the webhook. It answers 204 only when the ledger has been written,
// because deferlink sends the message again after any failure.
func (b *backend) receiveMessage(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		http.Error(w, "The message could not be read.", http.StatusBadRequest)
		return
	}
	// The signature covers these exact bytes, so check it before you parse them.
	if err := b.signatures.Verify(body, r.Header); err != nil {
		http.Error(w, "The signature is wrong or too old.", http.StatusUnauthorized)
		return
	}
	if err := b.handleMessage(r.Context(), body); err != nil {
		fail(w, err)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func (b *backend) handleMessage(ctx context.Context, body []byte) error {
	var message struct {
		Type string          `json:"type"`
		Data json.RawMessage `json:"data"`
	}
	if err := json.Unmarshal(body, &message); err != nil {
		return err
	}

	switch message.Type {
	case "event.recorded":
		var recorded struct {
			Name     string  `json:"name"`
			Verified bool    `json:"verified"`
			Install  install `json:"install"`
		}
		if err := json.Unmarshal(message.Data, &recorded); err != nil {
			return err
		}
		// Anyone can send an event without a key, and deferlink passes those on too.
		if !recorded.Verified || recorded.Name != signUpEvent {
			return nil
		}
		return b.rewardSignUps(ctx, recorded.Install)

	case "install.matched":
		// This usually comes before anyone has signed up on the install, and then does nothing. It is needed when
		// the app could not read its token at first, so that the sign-up's message named no inviter.
		var matched install
		if err := json.Unmarshal(message.Data, &matched); err != nil {
			return err
		}
		return b.rewardSignUps(ctx, matched)
	}
	return nil
}
