package main

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/deferlink/deferlink/internal/link"
)

// sharers are enough installs that none reaches its daily limit.
const sharers = 20_000

// measureShares uses a store of its own, first with few shares and then with ten times as many.
func (b *bench) measureShares(kind string) {
	const making, page = "Making a share", "Landing page, a share for each visitor"
	if !b.rows.MatchString(making) && !b.rows.MatchString(page) {
		return
	}
	t := new(target)
	defer t.stop()
	b.prepare(t, kind)
	t.admin(http.MethodPost, "/links", `{"code": "product", "path": "item/{id}", "open_params": ["id", "inviter"], "title": "春季新品",
		"campaign": {"source": "share"}, "sharing": {"enabled": true, "cards": true}}`, new(link.Link))
	from := &population{seed: 5}
	t.sendAll(0, sharers, func(i int) []byte { return t.launchAs(sharer(i), "", i, from.address(i)) })
	share := func(i int) []byte {
		body := map[string]any{"app": app, "install_id": sharer(i), "link": "product", "params": shareParams(i), "title": shareTitle(i)}
		return post("/v1/shares", "okhttp/4.12.0", from.address(i), body)
	}
	var template link.Link
	t.admin(http.MethodGet, "/links/product", "", &template)
	t.links = t.shareLinks(&template, distinctViews)

	fmt.Printf("\n| Shares on %s | Requests/s | Bare gin | Share | Median | 99th | CPU |\n|---|--:|--:|--:|--:|--:|--:|\n", kind)
	made := 0
	for _, stored := range []int{distinctViews, 10 * distinctViews} {
		if added := stored - made; added > 0 {
			t.totals() // It waits for the counts to be written.
			emptier, text := t.redisBytes(), 0
			t.sendAll(made, stored, share)
			for ; made < stored; made++ {
				text += len(link.EncodeParams(shareParams(made))) + len(shareTitle(made))
			}
			t.totals()
			if t.redis != nil {
				t.notes = append(t.notes, fmt.Sprintf("Redis memory: %d bytes a share besides its own text, up to %d shares.", (t.redisBytes()-emptier-text)/added, stored))
			}
		}
		b.pageRow(fmt.Sprintf("%s, %d stored", page, stored), t, from)
		b.row(fmt.Sprintf("%s, %d stored", making, stored), func() run {
			b.writeRequests(mostLaunchesPerSecond*b.seconds, func(i int) []byte { return share(made + i) })
			before := t.sharesMade()
			r := b.wrk(t.address)
			added := t.sharesMade() - before
			wantStored("shares", added, r)
			made += added + connections
			return r
		})
	}
	fmt.Println()
	for _, note := range t.notes {
		fmt.Println(note)
	}
}

func sharer(i int) string { return fmt.Sprintf("sharer-%026d", i%sharers) }

func shareParams(i int) map[string]string {
	return map[string]string{"id": strconv.Itoa(i), "inviter": strconv.Itoa(i % sharers)}
}

func shareTitle(i int) string { return "恒温电水壶 " + strconv.Itoa(i) }

// shareLinks works out the codes of the first shares, as the server does.
func (t *target) shareLinks(template *link.Link, count int) []*link.Link {
	var owner link.App
	t.admin(http.MethodGet, "", "", &owner)
	shares := make([]*link.Link, count)
	for i := range shares {
		shares[i] = must(template.NewShare(shareParams(i), link.Card{Title: shareTitle(i)}))
		shares[i].Code = owner.Codes(shares[i].ShareSeed())()
	}
	return shares
}

func (t *target) sharesMade() int {
	t.totals()
	var ranking struct{ Made int }
	t.admin(http.MethodGet, "/links/product/shares?limit=1", "", &ranking)
	return ranking.Made
}
