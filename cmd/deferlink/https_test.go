package main

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/deferlink/deferlink/internal/certificates"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
)

// serveConfig only reads the options, so no case listens or reaches an authority.
func serveConfig(t *testing.T, args string) (server.Config, error) {
	t.Helper()
	var line commands
	_, err := kong.Must(&line, kong.DefaultEnvars("DEFERLINK"), defaults).Parse(strings.Fields("serve " + args))
	testenv.Must(t, err)
	return line.Serve.config(slog.Default())
}

func TestHTTPSOptionsThatDoNotFit(t *testing.T) {
	t.Parallel()
	const good = "--https --public-url=https://go.shop.test "
	for args, says := range map[string]string{
		"--https": "add --public-url",
		"--https --public-url=http://go.shop.test":      "certificate for http://go.shop.test",
		"--https --public-url=https://203.0.113.7":      "domain name",
		"--https --public-url=https://[::ffff:1.2.3.4]": "domain name",
		"--https --public-url=https://localhost":        "domain name",
		good + "--launch-url=http://open.shop.test":     "certificate for http://open.shop.test",
		good + "--ipv4-url=https://203.0.113.7":         "domain name",
		good + "--acme-directory=ca.test/dir":           "must be an https URL",
		good + "--acme-directory=http://ca.test/dir":    "must be an https URL",
		good + "--acme-directory=https://a:b@ca.test":   "no password",
		good + "--acme-email=ops":                       "not one email address",
		good + "--acme-ca-file=missing.pem":             "no such file",
		good + "--acme-ca-file=https.go":                "no PEM certificate",
		good + "--acme-eab-key-id=ops":                  "go together",
		good + "--acme-eab-hmac-key-file=missing":       "no such file",
		"--acme-eab-key-id=ops":                         "--acme-eab-key-id does nothing without --https",
		"--https-listen=:8443":                          "--https-listen does nothing without --https",
		"--acme-directory=https://ca.test/dir":          "--acme-directory does nothing without --https",
	} {
		if _, err := serveConfig(t, args); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want %q", args, err, says)
		}
	}
}

func TestHTTPSOptionsFromTheEnvironment(t *testing.T) {
	for name, value := range map[string]string{"HTTPS": "true", "PUBLIC_URL": "https://go.shop.test", "ACME_DIRECTORY": "", "ACME_EMAIL": "Ops <ops@shop.test>"} {
		t.Setenv("DEFERLINK_"+name, value)
	}
	config, err := serveConfig(t, "")
	testenv.Must(t, err)
	if want := (certificates.Authority{Directory: certificates.LetsEncrypt, Email: "ops@shop.test"}); config.HTTPS.Authority != want {
		t.Errorf("the authority is %+v", config.HTTPS.Authority)
	}
	for _, flag := range []string{"HTTPS_LISTEN", "HTTP_LISTEN", "ACME_CA_FILE", "ACME_EAB_KEY_ID", "ACME_EAB_HMAC_KEY", "ACME_EAB_HMAC_KEY_FILE"} {
		t.Run(flag, func(t *testing.T) {
			t.Setenv("DEFERLINK_ACME_EMAIL", "")
			t.Setenv("DEFERLINK_"+flag, "x")
			if _, err := serveConfig(t, "--https=false"); err == nil {
				t.Error("the variable was not read")
			}
		})
	}
}

func TestTheHMACKeyComesFromAVariableOrAFile(t *testing.T) {
	const id = "--acme-eab-key-id=ops"
	for name, c := range map[string]struct{ args, variable, file, says string }{
		"variable":          {args: id, variable: "c2Vj+/8="},
		"file from Windows": {args: id, file: "\ufeffc2Vj-_8\r\n"},
		"both":              {args: id, variable: "c2Vj", file: "c2Vj", says: "not both"},
		"no id":             {variable: "c2Vj", says: "go together"},
		"empty file":        {file: "\n", says: "must hold the key alone"},
		"no base64":         {args: id, variable: "c2Vj*", says: "not base64"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(hmacKeyVariable, c.variable)
			if c.file != "" {
				file := filepath.Join(t.TempDir(), "key")
				testenv.Must(t, os.WriteFile(file, []byte(c.file), 0o600))
				t.Setenv(hmacKeyVariable+"_FILE", file)
			}
			config, err := serveConfig(t, "--https --public-url=https://go.shop.test "+c.args)
			if c.says != "" {
				if err == nil || !strings.Contains(err.Error(), c.says) || strings.Contains(err.Error(), "c2Vj") {
					t.Errorf("got %v, want %q without the key", err, c.says)
				}
				return
			}
			testenv.Must(t, err)
			if want := (certificates.Binding{KeyID: "ops", HMACKey: "c2Vj-_8"}); config.HTTPS.Binding != want {
				t.Errorf("the binding is %+v", config.HTTPS.Binding)
			}
		})
	}
}
