//go:build faults

package faults

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

// addReplica returns once the replica has its master's data, and every master knows of it.
func addReplica(t *testing.T, masters []*testenv.Redis, of *testenv.Redis, args ...string) *testenv.Redis {
	t.Helper()
	bus := testenv.FreeAddress(t)[len("127.0.0.1:"):]
	replica := testenv.StartRedis(t, append([]string{"--cluster-enabled", "yes", "--cluster-port", bus}, args...)...)
	for _, master := range masters {
		testenv.Must(t, master.Do("cluster", "meet", "127.0.0.1", replica.Port(), bus).Err())
	}
	id := fmt.Sprint(of.Do("cluster", "myid").Val())
	testenv.Eventually(t, "the replica knows its master", func() bool { return replica.Do("cluster", "replicate", id).Err() == nil })
	testenv.Eventually(t, "the replica has the data", func() bool { return replica.Says("master_link_status:up", "info", "replication") })
	for _, master := range masters {
		testenv.Eventually(t, "the masters know the replica", func() bool { return master.Says("slave "+id, "cluster", "nodes") })
	}
	return replica
}

// go-redis would keep calling a dead master for a minute.
func TestFirstLaunchesResumeSoonAfterAClusterFailsOver(t *testing.T) {
	args := []string{"--cluster-node-timeout", "1000", "--repl-diskless-sync-delay", "0"}
	masters := testenv.StartClusterOf(t, 3, args...)
	replica := addReplica(t, masters, masters[1], args...)
	metrics := testenv.FreeAddress(t)
	s := shop(t, "--redis="+masters[0].URL(), "--metrics-listen="+metrics)
	const people = 40
	for v := range visitor(people) {
		v.at(s).Click(pixel, v.invitation())
	}
	testenv.Eventually(t, "the clicks are written", func() bool { return metric(t, metrics, "deferlink_click_queue_depth") == 0 })
	// WAIT would not do, since it looks only at the writes of its own connection.
	written := redisInfo(t, masters[1], "master_repl_offset")
	testenv.Eventually(t, "the replica has caught up", func() bool { return redisInfo(t, replica, "master_repl_offset") >= written })

	masters[1].Kill()
	// Launches go on meanwhile, as they would in earnest.
	testenv.Eventually(t, "the replica is elected", func() bool {
		visitor(people).at(s).Post("/v1/first-launch", testserver.Launch("shop", pixel))
		return replica.Says("role:master", "info", "replication") && masters[0].Says("cluster_state:ok", "cluster", "info")
	})
	const promised = 5 * time.Second
	time.Sleep(promised)
	for v := range visitor(people) {
		v.at(s).Post("/v1/first-launch", testserver.Launch("shop", pixel)).Want(http.StatusOK).Has(v.arrived())
	}
}
