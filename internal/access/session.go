package access

import (
	"context"
	"crypto/rand"

	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
)

// SessionLifetime is how long a sign-in lasts, unless its key is revoked or expires sooner.
var SessionLifetime = sessions.Lifetime()

var sessions = state.Bind[Grant](state.Session)

var errNoSession = problem.New(problem.Unauthorized, "the session has ended; sign in again").Named("no_session")

// Session is a browser that has shown a key. The store holds only a hash of its token.
type Session struct {
	Grant
	// Token goes in the browser's cookie.
	Token string
}

// SignIn starts a session on every server, or returns problem.Unauthorized.
func (k *Keys) SignIn(ctx context.Context, key string) (Session, error) {
	grant, err := k.Check(ctx, key)
	if err != nil {
		return Session{}, err
	}
	session := Session{grant, rand.Text()}
	return session, sessions.At(hashKey(session.Token)).Set(ctx, k.values, grant)
}

// Session returns the session of a token, or problem.Unauthorized if it has ended or its key no longer works.
func (k *Keys) Session(ctx context.Context, token string) (Session, error) {
	stored, err := sessions.At(hashKey(token)).Get(ctx, k.values)
	if err != nil {
		return Session{}, err
	}
	if stored == nil {
		return Session{}, errNoSession
	}
	grant, err := k.Recheck(ctx, *stored)
	if err != nil {
		return Session{}, err
	}
	return Session{grant, token}, nil
}

// SignOut ends a session.
func (k *Keys) SignOut(ctx context.Context, session Session) error {
	return sessions.At(hashKey(session.Token)).Delete(ctx, k.values)
}

// FormToken is what the session's forms carry. Another site cannot know it, and it does not reveal the session's token.
func (s Session) FormToken() string { return hashKey("form/" + s.Token) }

// Signed reports whether a form came from one of the session's own pages.
func (s Session) Signed(formToken string) bool { return sameHash(formToken, s.FormToken()) }
