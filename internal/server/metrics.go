package server

import (
	"net/http"
	"net/http/pprof"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/store"
)

type metrics struct {
	handler  http.Handler
	registry *prometheus.Registry
	requests *prometheus.HistogramVec
	matches  *prometheus.CounterVec
	misses   *prometheus.CounterVec
}

func newMetrics(s *Server) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	register := promauto.With(registry)
	register.NewGaugeFunc(prometheus.GaugeOpts{Name: "deferlink_click_queue_depth", Help: "Clicks waiting to be written."},
		func() float64 { waiting, _ := s.attribution.Queue(); return float64(waiting) })
	register.NewCounterFunc(prometheus.CounterOpts{Name: "deferlink_clicks_dropped_total", Help: "Clicks refused because the queue was full."},
		func() float64 { _, dropped := s.attribution.Queue(); return float64(dropped) })
	register.NewCounterFunc(prometheus.CounterOpts{Name: "deferlink_counts_dropped_total", Help: "Additions to counters lost because their buffer was full."},
		func() float64 { return float64(s.counts.Dropped()) })
	register.NewGauge(prometheus.GaugeOpts{
		Name: "deferlink_build_info", Help: "Always 1. The labels are the release, and the format of the data that it writes.",
		ConstLabels: prometheus.Labels{"version": s.config.Version, "format": strconv.Itoa(store.FormatVersion)},
	}).Set(1)
	register.NewGaugeFunc(prometheus.GaugeOpts{Name: "deferlink_heavy_requests", Help: "Lists, reports and downloads that run or wait for their turn."},
		func() float64 { return float64(s.routes.HeavyWork()) })
	registry.MustRegister(storeUsage{&s.capacity})
	if s.config.HTTPS != nil {
		registry.MustRegister(certificateExpiries{s})
	}
	return &metrics{
		handler:  metricsHandler(registry),
		registry: registry,
		requests: register.NewHistogramVec(prometheus.HistogramOpts{
			Name: "deferlink_request_duration_seconds", Help: "Time to answer a request.",
			Buckets: []float64{.0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 5},
		}, []string{"route", "status"}),
		matches: register.NewCounterVec(prometheus.CounterOpts{Name: "deferlink_matches_total", Help: "First launches matched."}, []string{"method"}),
		misses:  register.NewCounterVec(prometheus.CounterOpts{Name: "deferlink_misses_total", Help: "First launches not matched."}, []string{"reason"}),
	}
}

func (m *metrics) observe(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
}

func (m *metrics) answered(answer attribution.Answer) {
	if answer.Matched {
		m.matches.WithLabelValues(string(answer.Method)).Inc()
	} else {
		m.misses.WithLabelValues(string(answer.Reason)).Inc()
	}
}

var (
	storeUsed  = prometheus.NewDesc("deferlink_store_used_bytes", "What the store holds. For a Redis cluster, the fullest master.", nil, nil)
	storeLimit = prometheus.NewDesc("deferlink_store_limit_bytes", "What the store can hold; 0 if it has no limit.", nil, nil)
)

// storeUsage gives no figure for a store that does not tell its usage.
type storeUsage struct{ monitor *capacity.Monitor }

func (storeUsage) Describe(to chan<- *prometheus.Desc) {
	to <- storeUsed
	to <- storeLimit
}

func (u storeUsage) Collect(to chan<- prometheus.Metric) {
	if usage, known := u.monitor.Usage(); known {
		to <- prometheus.MustNewConstMetric(storeUsed, prometheus.GaugeValue, float64(usage.Used))
		to <- prometheus.MustNewConstMetric(storeLimit, prometheus.GaugeValue, float64(usage.Limit))
	}
}

var certificateExpiry = prometheus.NewDesc("deferlink_certificate_expiry_timestamp_seconds",
	"When the certificate that a host is served with ends; 0 if it has none.", []string{"host"}, nil)

type certificateExpiries struct{ server *Server }

func (certificateExpiries) Describe(to chan<- *prometheus.Desc) { to <- certificateExpiry }

func (c certificateExpiries) Collect(to chan<- prometheus.Metric) {
	for host, expiry := range c.server.certificates.Expiries() {
		to <- prometheus.MustNewConstMetric(certificateExpiry, prometheus.GaugeValue, float64(max(0, expiry.Unix())), host)
	}
}

func metricsHandler(registry *prometheus.Registry) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	// Profiles show code, not data, and this listener is the operator's alone.
	mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("GET /debug/pprof/", pprof.Index)
	return mux
}
