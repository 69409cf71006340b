package access

import (
	"context"

	"github.com/deferlink/deferlink/internal/state"
)

// ClaimForm reports whether this is the first time that a session sends a form with this content.
func (k *Keys) ClaimForm(ctx context.Context, session Session, content string) (bool, error) {
	return sentForm(session, content).Add(ctx, k.values, state.Mark{})
}

// ReleaseForm undoes ClaimForm, for a form that changed nothing and so may be sent again.
func (k *Keys) ReleaseForm(ctx context.Context, session Session, content string) error {
	return sentForm(session, content).Delete(ctx, k.values)
}

func sentForm(session Session, content string) state.Kind[state.Mark] {
	return state.SentForm.At(hashKey(session.Token + "/" + content)).For(SessionLifetime)
}
