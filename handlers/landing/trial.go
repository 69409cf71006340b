package landing

import (
	"context"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/plan"
	"github.com/deferlink/deferlink/internal/trial"
)

// trialWait is how long a page waits for the store when it is part of a trial. The page is served either way.
const trialWait = time.Second

// runningTrial returns the id of the running trial of this link that a visit belongs to, or "" for an ordinary visit.
func (l *landing) runningTrial(ctx context.Context, v *plan.Visit) string {
	ctx, cancel := context.WithTimeout(ctx, trialWait)
	defer cancel()
	running, err := l.Trials.Latest(ctx, v.App, v.Trial)
	if err != nil || running.Link != v.Link.Code || v.Agent.Environment == fingerprint.Bot {
		return ""
	}
	return running.ID
}

// planFor decides a visit. Only a trial's is written down.
func (l *landing) planFor(c *gin.Context, v plan.Visit) plan.Plan {
	planned := l.Rules.Plan(v)
	if v.Trial == "" {
		return planned
	}
	ctx, cancel := context.WithTimeout(c.Request.Context(), trialWait)
	defer cancel()
	_ = l.Trials.Note(ctx, v.App, v.Trial, trial.Step{Kind: trial.PageLoaded, Address: v.From, Page: &trial.Page{
		UserAgent: c.Request.UserAgent(), OS: string(planned.OS), Environment: string(planned.Environment),
		Via: string(planned.Open.Via), Automatic: planned.Open.AutoURL != "", Fallback: string(planned.Open.Fallback), Store: planned.Install.Store,
		UntrustedProxy: l.routes.ForwardedFromBeyond(c),
	}})
	return planned
}
