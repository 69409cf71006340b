// Rewards is a small app backend that pays for an invitation once. It is written to be read and copied, and
// docs/guides/invite-rewards.md walks through it.
//
// It has no login. In your own backend, keep the /ledger routes for your staff. /webhook needs no login, because its
// messages are signed.
package main

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	_ "modernc.org/sqlite"
)

//go:embed schema.sql
var schema string

// maxBody is the size of the largest request that is read.
const maxBody = 1 << 20

type backend struct {
	db *sql.DB
	// eventsURL is where deferlink takes this app's events, and key lets us send them.
	eventsURL, key string
	signatures     *standardwebhooks.Webhook
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	listen := flag.String("listen", "127.0.0.1:8090", "the address to serve on")
	file := flag.String("db", "rewards.db", "the SQLite file")
	server := flag.String("deferlink", "http://127.0.0.1:8080", "the URL of your deferlink server")
	app := flag.String("app", "shop", "your app's id there")
	flag.Parse()

	key := os.Getenv("REWARDS_KEY")
	if key == "" {
		return errors.New("set REWARDS_KEY to a deferlink key of your app")
	}
	// The library takes any base64 as a secret, even the "null" of a failed script, with which anyone could sign.
	secret := os.Getenv("REWARDS_WEBHOOK_SECRET")
	if !strings.HasPrefix(secret, "whsec_") {
		return errors.New("set REWARDS_WEBHOOK_SECRET to the webhook's secret, which starts with whsec_")
	}
	signatures, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		return fmt.Errorf("cannot use REWARDS_WEBHOOK_SECRET: %w", err)
	}
	db, err := openDatabase(*file)
	if err != nil {
		return fmt.Errorf("cannot open %s: %w", *file, err)
	}
	defer db.Close()
	listener, err := net.Listen("tcp", *listen)
	if err != nil {
		return err
	}

	b := &backend{
		db:         db,
		eventsURL:  strings.TrimSuffix(*server, "/") + "/v1/apps/" + *app + "/events",
		key:        key,
		signatures: signatures,
	}
	go b.keepSendingEvents(context.Background())

	routes := http.NewServeMux()
	routes.HandleFunc("POST /sign-ups", b.signUp)
	routes.HandleFunc("POST /webhook", b.receiveMessage)
	routes.HandleFunc("GET /ledger", b.showLedger)
	routes.HandleFunc("POST /ledger/{user}/approve", b.approve)
	fmt.Printf("The rewards backend is at http://%s\n", listener.Addr())
	// Nothing is kept only in memory, so it is safe to stop this program at any moment.
	web := &http.Server{Handler: http.MaxBytesHandler(routes, maxBody), ReadTimeout: 10 * time.Second}
	return web.Serve(listener)
}

func openDatabase(file string) (*sql.DB, error) {
	db, err := sql.Open("sqlite", file)
	if err != nil {
		return nil, err
	}
	// SQLite has one writer at a time. With one connection, requests wait for their turn and do not fail.
	db.SetMaxOpenConns(1)
	if _, err := db.Exec(schema); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// fail answers with 500, which tells the app or deferlink to try again.
func fail(w http.ResponseWriter, err error) {
	log.Print(err)
	http.Error(w, "Something failed. Try again.", http.StatusInternalServerError)
}
