package webhook

import (
	"context"
	"errors"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/link"
)

const (
	collectTimeout = 3 * time.Second
	// parallelApps is how many apps a scrape reads at once.
	parallelApps = 8
)

var lagMetric = prometheus.NewDesc("deferlink_webhook_lag_seconds",
	"Age of the oldest message that a webhook has yet to deliver; 0 if there is none.", []string{"app", "webhook"}, nil)

// LagCollector reports each webhook's lag. It reads the store at each scrape, so every server gives the same.
type LagCollector struct{ Service *Service }

// Describe implements prometheus.Collector.
func (LagCollector) Describe(to chan<- *prometheus.Desc) { to <- lagMetric }

// Collect implements prometheus.Collector. It leaves out what it cannot read, since an error would fail the whole scrape.
func (c LagCollector) Collect(to chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(heavy.Mark(context.Background()), collectTimeout)
	defer cancel()
	var reads errgroup.Group
	reads.SetLimit(parallelApps)
	for _, app := range c.Service.Catalog.Apps() {
		reads.Go(func() error { return c.collectApp(ctx, app, to) })
	}
	if err := reads.Wait(); err != nil {
		c.Service.Log.Warn("the lag of some webhooks is missing from the metrics", "error", err)
	}
}

func (c LagCollector) collectApp(ctx context.Context, app *link.App, to chan<- prometheus.Metric) error {
	endpoints, err := c.Service.endpoints(ctx, app)
	if err != nil {
		return err
	}
	for _, endpoint := range endpoints {
		h := &hook{c.Service, endpoint, app}
		lag, err := h.lag(ctx)
		if errors.Is(err, errNoWebhook) {
			continue
		}
		if err != nil {
			return err
		}
		to <- prometheus.MustNewConstMetric(lagMetric, prometheus.GaugeValue, lag.Seconds(), app.ID, h.ID)
	}
	return nil
}

func (h *hook) lag(ctx context.Context) (time.Duration, error) {
	p, err := h.progress(ctx)
	if err != nil {
		return 0, err
	}
	found, err := h.findOwed(ctx, p, 1)
	if err != nil || found.oldest.IsZero() {
		return 0, err
	}
	return max(0, h.Now().Sub(found.oldest)), nil
}
