package attribution

import (
	"context"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// TokenVerdict is what became of a channel that could have held a token.
type TokenVerdict string

// The verdicts. Only TokenValid gives a match.
const (
	TokenValid    TokenVerdict = "valid"
	TokenAbsent   TokenVerdict = "absent"
	TokenInvalid  TokenVerdict = "invalid"
	TokenOtherApp TokenVerdict = "other_app"
	TokenExpired  TokenVerdict = "expired"
	// TokenLinkGone means that the link has been deleted or disabled since the click.
	TokenLinkGone TokenVerdict = "link_gone"
	TokenClaimed  TokenVerdict = "already_claimed"
)

// reason is what the app is told, or "" if the verdict says nothing about a click of its own.
func (v TokenVerdict) reason() Reason {
	switch v {
	case TokenExpired, TokenLinkGone:
		return Expired
	case TokenClaimed:
		return AlreadyClaimed
	}
	return ""
}

// checkedToken is what a text's token proved to be.
type checkedToken struct {
	verdict TokenVerdict
	// click is set if the token is this app's, and target only with TokenValid.
	click  link.Click
	target *link.Link
	// refusal is set with TokenExpired and TokenLinkGone.
	refusal Refusal
}

// readToken finds and checks the token in a text.
func (s *Service) readToken(ctx context.Context, app *link.App, text string, now time.Time) (checkedToken, error) {
	token := link.FindToken(text)
	if token == "" {
		return checkedToken{verdict: TokenAbsent}, nil
	}
	click, err := s.Keys.Signer().Verify(token)
	switch {
	case err != nil:
		return checkedToken{verdict: TokenInvalid}, nil
	case click.App != app.ID:
		return checkedToken{verdict: TokenOtherApp}, nil
	case now.Sub(click.At) > link.TokenLifetime:
		return checkedToken{verdict: TokenExpired, click: click, refusal: ClickTooOld}, nil
	}
	l, refusal, err := s.linkOfClick(ctx, click)
	if l == nil {
		return checkedToken{verdict: TokenLinkGone, click: click, refusal: refusal}, err
	}
	return checkedToken{verdict: TokenValid, click: click, target: l}, nil
}

// linkOfClick returns the link that a click may still be sent on by, or nil and why there is none.
// Someone who clicked before the link expired keeps their destination.
func (s *Service) linkOfClick(ctx context.Context, click link.Click) (*link.Link, Refusal, error) {
	_, l, err := s.Catalog.LinkOf(ctx, click)
	switch {
	case problem.Is(err, problem.NotFound):
		return nil, LinkDeleted, nil
	case err != nil:
		return nil, "", err
	case !l.Live(click.At):
		return nil, refusalOf(l), nil
	}
	return l, "", nil
}
