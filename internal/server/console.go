package server

import (
	"context"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/bulk"
	"github.com/deferlink/deferlink/handlers/console"
	"github.com/deferlink/deferlink/handlers/demo"
	"github.com/deferlink/deferlink/handlers/qr"
	"github.com/deferlink/deferlink/handlers/reportpages"
	"github.com/deferlink/deferlink/handlers/reports"
	"github.com/deferlink/deferlink/internal/doctor/ipfamily"
	"github.com/deferlink/deferlink/internal/reportpage"
)

// mountConsole adds the console, and the API routes that it shares its code with.
func (s *Server) mountConsole(context.Context) error {
	config := console.Config{
		Catalog: s.catalog, Access: s.access, Attribution: s.attribution, Rules: s.rules, Hosts: s.config.Hosts, Now: s.config.Now,
		Simulated: demo.History{Store: s.store}.IsIn,
		Webhooks:  s.webhooks,
		Activity:  handlers.Activity{Log: s.activity, Catalog: s.catalog},
		Capacity:  &s.capacity,
		Batches:   bulk.Mount(s.routes, s.catalog, s.config.Hosts).MountFiles(s.routes, s.results),
		Reports:   reports.Reports{Catalog: s.catalog, Results: s.results, Now: s.config.Now, Hosts: s.config.Hosts},
		QR:        qr.Codes{Catalog: s.catalog, Hosts: s.config.Hosts},
		CheckFamilies: func(ctx context.Context) []ipfamily.Result {
			return ipfamily.Checker{}.Check(ctx, s.config.Hosts, ipfamily.ServerID(s.keyring))
		},
	}
	config.ReportPages = reportpage.New(reportpage.Config{Store: s.store, Catalog: s.catalog, Results: s.results, Hosts: s.config.Hosts, Now: s.config.Now})
	reportpages.Mount(s.routes, config.ReportPages, s.config.RateLimit)
	config.Reports.Mount(s.routes)
	config.QR.Mount(s.routes.App, handlers.AppOf)
	return console.Mount(s.routes, config)
}
