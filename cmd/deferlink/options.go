package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/redis"
	"github.com/deferlink/deferlink/store/sqlite"
)

const (
	defaultDataDir = "data"
	// adminKeyVariable has no flag, since every user of a machine can read a command line.
	adminKeyVariable = "DEFERLINK_ADMIN_KEY"
	day              = 24 * time.Hour
	mostDetailMB     = 100_000
	mostKeepDays     = 3650
)

var defaults = kong.Vars{
	"data":         defaultDataDir,
	"httpsListen":  defaultHTTPSListen,
	"httpListen":   defaultHTTPListen,
	"rateLimit":    strconv.Itoa(handlers.DefaultRateLimit),
	"sharesPerDay": strconv.Itoa(handlers.DefaultSharesPerDay),
	"detailMB":     strconv.Itoa(results.DefaultDetailPerDay >> 20),
	"keepDays":     strconv.Itoa(int(attribution.DefaultKeepInstalls / day)),
}

type storeOptions struct {
	Data  string `placeholder:"DIR" help:"Folder of the SQLite file (default: ./${data})."`
	Redis string `placeholder:"URL" help:"Keep all state in Redis instead: redis://host:6379/0. Set it by its variable if it holds a password."`
}

type serveOptions struct {
	Listen string `default:"127.0.0.1:8080" help:"Address to listen on for plain HTTP, with or without --https."`
	httpsOptions
	storeOptions
	PublicURL       string     `placeholder:"URL" help:"Origin of short links (default: the address listened on)."`
	LaunchURL       string     `placeholder:"URL" help:"A second host name of this server, for buttons that open the app."`
	IPv4URL         string     `name:"ipv4-url" env:"DEFERLINK_IPV4_URL" placeholder:"URL" help:"A host name of this server with only A records, so that clicks over IPv6 also get an IPv4 address."`
	IPv6URL         string     `name:"ipv6-url" env:"DEFERLINK_IPV6_URL" placeholder:"URL" help:"A host name of this server with only AAAA records, for the reverse."`
	TrustedProxies  []string   `placeholder:"CIDR" help:"Proxies whose X-Forwarded-For is believed (default: none)."`
	ProxyHeaders    []string   `placeholder:"NAME=CIDR" help:"Proxies that are believed for another header, such as Forwarded or X-Real-IP (default: none)."`
	CDNHeader       string     `name:"cdn-header" placeholder:"NAME" help:"Header in which a CDN names the visitor, such as Ali-Cdn-Real-Ip. The CDN proves itself with DEFERLINK_CDN_SECRET."`
	WebhookAllow    []string   `placeholder:"CIDR" help:"Private or loopback ranges that webhooks may reach (default: none)."`
	AdminKeyFile    string     `placeholder:"FILE" help:"File that holds the admin key, in place of DEFERLINK_ADMIN_KEY."`
	Rules           string     `placeholder:"FILE" help:"File that overrides the browser rules."`
	APKDir          string     `name:"apk-dir" placeholder:"DIR" help:"Folder of APKs for direct download."`
	WeChatAPI       string     `name:"wechat-api" default:"https://api.weixin.qq.com" help:"Base URL of WeChat's API."`
	RateLimit       int        `default:"${rateLimit}" help:"Requests a second from one public address; 0 for no limit."`
	SharesPerDay    int        `default:"${sharesPerDay}" help:"New share links a day that this server makes for one app without a key."`
	DetailMBPerDay  int        `name:"detail-mb-per-day" default:"${detailMB}" help:"Megabytes a day of new detail in results that this server lets one app's clicks add. Launches and events get a quarter of it."`
	KeepInstallDays int        `default:"${keepDays}" help:"Days to keep an install after its last event or open, and to keep each event."`
	MetricsListen   string     `placeholder:"ADDRESS" help:"Address for Prometheus metrics and profiles (default: none)."`
	LogLevel        slog.Level `default:"info" help:"debug, info, warn or error."`
	LogFormat       string     `default:"text" enum:"text,json" help:"text or json."`
	Demo            bool       `help:"Add a sample app and the demo page. Not for a public server."`
}

func (o storeOptions) open(ctx context.Context) (store.Store, error) {
	switch {
	case o.Data != "" && o.Redis != "":
		return nil, wrongCall("--data and --redis name two stores; give one")
	case o.Redis != "":
		return redis.Open(ctx, o.Redis)
	}
	return sqlite.Open(ctx, cmp.Or(o.Data, defaultDataDir))
}

// openExisting refuses a folder that has no store, so that a mistyped name is not taken for an empty store.
func (o storeOptions) openExisting(ctx context.Context) (store.Store, error) {
	path := filepath.Join(cmp.Or(o.Data, defaultDataDir), sqlite.FileName)
	if _, err := os.Stat(path); o.Redis == "" && err != nil {
		return nil, fmt.Errorf("%w; name the server's store with --data or --redis", err)
	}
	return o.open(ctx)
}

// config checks the options. Hosts.Public is left empty if it depends on the listener.
func (o serveOptions) config(log *slog.Logger) (config server.Config, err error) {
	config = server.Config{
		RateLimit: o.RateLimit, SharesPerDay: o.SharesPerDay, KeepInstalls: time.Duration(o.KeepInstallDays) * day, RulesFile: o.Rules,
		WeChatAPI: o.WeChatAPI, APKDir: o.APKDir, Demo: o.Demo, Metrics: o.MetricsListen != "", Log: log, Version: currentVersion(),
	}
	if o.RateLimit < 0 {
		return config, wrongCall("--rate-limit must be 0 or more")
	}
	if o.SharesPerDay < 1 {
		return config, wrongCall("--shares-per-day must be 1 or more")
	}
	if o.DetailMBPerDay < 1 || o.DetailMBPerDay > mostDetailMB {
		return config, wrongCall("--detail-mb-per-day must be from 1 to %d", mostDetailMB)
	}
	config.DetailPerDay = int64(o.DetailMBPerDay) << 20
	if o.KeepInstallDays < 1 || o.KeepInstallDays > mostKeepDays {
		return config, wrongCall("--keep-install-days must be from 1 to %d", mostKeepDays)
	}
	if config.Hosts, err = o.hosts(); err != nil {
		return config, err
	}
	if config.HTTPS, err = o.https(config.Hosts); err != nil {
		return config, err
	}
	if config.TrustedProxies, err = parseRanges("--trusted-proxies", o.TrustedProxies); err != nil {
		return config, err
	}
	if config.ProxyHeaders, err = parseProxyHeaders(o.ProxyHeaders); err != nil {
		return config, err
	}
	config.CDN, err = parseCDN(o.CDNHeader, os.Getenv(cdnSecretVariable))
	if err != nil {
		return config, err
	}
	if config.WebhookAllow, err = parseRanges("--webhook-allow", o.WebhookAllow); err != nil {
		return config, err
	}
	config.AdminKey, err = o.adminKey()
	return config, err
}

func (o serveOptions) hosts() (hosts link.Hosts, err error) {
	for _, option := range []struct {
		flag, typed string
		origin      *string
	}{
		{"--public-url", o.PublicURL, &hosts.Public}, {"--launch-url", o.LaunchURL, &hosts.Launch},
		{"--ipv4-url", o.IPv4URL, &hosts.IPv4}, {"--ipv6-url", o.IPv6URL, &hosts.IPv6},
	} {
		if option.typed == "" {
			continue
		}
		if *option.origin, err = link.ParseOrigin(option.typed); err != nil {
			return hosts, wrongCall("%s %w", option.flag, err)
		}
	}
	if hosts.Launch != "" && hosts.Launch == hosts.Public {
		return hosts, wrongCall("--launch-url must have another host name than --public-url: a phone does not hand a same-host link to an app")
	}
	if hosts.IPv4 != "" && link.HostName(hosts.IPv4) == link.HostName(hosts.IPv6) {
		return hosts, wrongCall("--ipv4-url and --ipv6-url must have different host names: one with only A records, one with only AAAA")
	}
	for _, origin := range []string{hosts.IPv4, hosts.IPv6} {
		if strings.HasPrefix(hosts.Public, "https:") && strings.HasPrefix(origin, "http:") {
			return hosts, wrongCall("%s must be https, as --public-url is: a browser sends nothing from an https page to an http host", origin)
		}
	}
	return hosts, nil
}

func (o serveOptions) adminKey() (string, error) {
	if o.AdminKeyFile == "" {
		return strings.TrimSpace(os.Getenv(adminKeyVariable)), nil
	}
	return readKeyFile("--admin-key-file", o.AdminKeyFile)
}

// readKeyFile forgives what editors add: a byte order mark, UTF-16, and a line break at the end.
func readKeyFile(flag, path string) (string, error) {
	saved, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("%s: %w", flag, err)
	}
	text, _, _ := transform.String(unicode.BOMOverride(transform.Nop), string(saved))
	text = strings.TrimSpace(text)
	if text == "" || strings.ContainsAny(text, "\r\n\x00") {
		return "", fmt.Errorf("%s: %s must hold the key alone, on one line", flag, path)
	}
	return text, nil
}

func parseRanges(flag string, entries []string) (ranges []netip.Prefix, err error) {
	for entry := range strings.FieldsSeq(strings.Join(entries, " ")) {
		prefix, err := netip.ParsePrefix(entry)
		if address, addressErr := netip.ParseAddr(entry); addressErr == nil {
			prefix, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return nil, wrongCall("%s: %q is no address or CIDR range, such as 10.0.0.0/8", flag, entry)
		}
		ranges = append(ranges, prefix)
	}
	return ranges, nil
}
