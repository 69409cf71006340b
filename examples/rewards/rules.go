package main

import (
	"strings"
	"time"
)

const (
	// inviteLink is the code of the template that invitations are made from.
	inviteLink = "invite"
	// reward is in the currency's smallest unit, so this is 5 yuan.
	reward = 500
)

// The statuses of a row of the ledger. A paid row adds to the inviter's balance. This program moves no money.
const (
	paid    = "paid"
	held    = "held"
	refused = "refused"
)

// newUser is what our own table says about someone who signed up on an invited install.
type newUser struct {
	id string
	// signedUpAt is in whole seconds.
	signedUpAt time.Time
	// firstOnInstall is false if another account was made on the same install before this one.
	firstOnInstall bool
	// inviterIsOlder is true if the inviter is a user, and signed up before this one.
	inviterIsOlder bool
}

// decide has the rules of the reward. It refuses what is certainly wrong, and holds what a person should look at.
func decide(user newUser, inviter string, from install) (status, reason string) {
	switch {
	case inviter == user.id:
		return refused, "self-invitation"
	case !user.inviterIsOlder:
		return refused, "the inviter had no account"
	case !user.firstOnInstall:
		return refused, "not the first account on this install"
	case from.ClickedAt.Truncate(time.Second).After(user.signedUpAt):
		// An install that matched no click can bring a token later, so any old account could claim to be invited.
		return refused, "signed up before the click"
	case len(from.Flags) > 0:
		return held, "flagged " + strings.Join(from.Flags, ", ")
	case !from.Exact:
		return held, "the match is a guess"
	}
	return paid, ""
}
