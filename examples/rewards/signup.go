package main

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"time"
)

var (
	validUserID    = regexp.MustCompile(`^[\w-]{1,64}$`)
	validInstallID = regexp.MustCompile(`^[!-~]{16,64}$`)
)

// signUp stands for the end of your own sign-up, after you have checked the person's phone number or e-mail address.
// It does not call deferlink, so people can sign up while deferlink is down.
func (b *backend) signUp(w http.ResponseWriter, r *http.Request) {
	var form struct {
		UserID    string `json:"user_id"`
		InstallID string `json:"install_id"`
	}
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&form); err != nil {
		http.Error(w, "Send JSON with user_id and install_id: "+err.Error(), http.StatusBadRequest)
		return
	}
	if !validUserID.MatchString(form.UserID) {
		http.Error(w, "user_id must have 1 to 64 letters, digits, dashes or underscores.", http.StatusBadRequest)
		return
	}
	inApp := form.InstallID != ""
	if inApp && !validInstallID.MatchString(form.InstallID) {
		http.Error(w, "install_id must be what the SDK's installId() returned.", http.StatusBadRequest)
		return
	}

	// One write saves both the user and the event that is still to be sent, so a crash cannot keep only one of them.
	// A user who exists keeps their first install. Coming back on another one is not a sign-up.
	now := time.Now().Unix()
	result, err := b.db.ExecContext(r.Context(),
		`INSERT INTO users (user_id, install_id, created_at, send_at) VALUES (?, ?, ?, ?) ON CONFLICT (user_id) DO NOTHING`,
		form.UserID, sql.NullString{String: form.InstallID, Valid: inApp}, now, sql.NullInt64{Int64: now, Valid: inApp})
	if err != nil {
		fail(w, err)
		return
	}
	added, err := result.RowsAffected()
	if err != nil {
		fail(w, err)
		return
	}
	if added == 0 {
		fmt.Fprintln(w, "This user already has an account.")
		return
	}
	w.WriteHeader(http.StatusCreated)
	fmt.Fprintln(w, "Signed up.")
}
