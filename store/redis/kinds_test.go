package redis_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/storetest"
)

func TestContractOnAClusterThatForbidsCLUSTER(t *testing.T) {
	t.Parallel()
	storetest.Run(t, open(t, asUser(t, testenv.StartCluster(t), "-cluster", "-@dangerous")))
}

func TestExportFindsASlotThatMovedWithoutCLUSTER(t *testing.T) {
	t.Parallel()
	nodes := testenv.StartClusterOf(t, 1)
	bus := portOf(testenv.FreeAddress(t))
	added := testenv.StartRedis(t, "--cluster-enabled", "yes", "--cluster-port", bus)
	nodes = append(nodes, added)
	testenv.Must(t, nodes[0].Do("cluster", "meet", "127.0.0.1", added.Port(), bus).Err())
	id := added.Do("cluster", "myid").Val().(string)
	testenv.Eventually(t, "the nodes have met", func() bool {
		return nodes[0].Says(id, "cluster", "nodes") && added.Says("cluster_state:ok", "cluster", "info")
	})
	s := open(t, asUser(t, nodes, "-cluster"))

	const key = "dl:n:{shop:0}:moved"
	slot := added.Do("cluster", "keyslot", key).Val()
	testenv.Must(t, added.Do("cluster", "setslot", slot, "importing", nodes[0].Do("cluster", "myid").Val()).Err())
	for _, node := range slices.Backward(nodes) {
		testenv.Must(t, node.Do("cluster", "setslot", slot, "node", id).Err())
	}
	testenv.Eventually(t, "the new master takes writes", func() bool { return added.Do("hset", key, "clicks", 1).Err() == nil })
	var found bool
	testenv.Must(t, s.Export(t.Context(), func(r store.Record) error {
		found = found || r.Counts != nil && r.Counts.Name == "moved"
		return nil
	}))
	if !found {
		t.Error("the export lacks what the new master holds")
	}
}

// scriptKeys returns the keys of an EVAL or EVALSHA.
func scriptKeys(command []string) (keys []string, isScript bool) {
	if !strings.HasPrefix(command[0], "eval") {
		return nil, false
	}
	count, _ := strconv.Atoi(command[2])
	return command[3 : 3+count], true
}

func inOneSlot(keys []string) bool {
	tag := func(key string) string {
		_, rest, tagged := strings.Cut(key, "{")
		if tagged {
			key, _, _ = strings.Cut(rest, "}")
		}
		return key
	}
	return len(keys) > 0 && !slices.ContainsFunc(keys, func(key string) bool { return tag(key) != tag(keys[0]) })
}

// Some proxies run a script on the shard of its first key, and say nothing about the others.
func TestAProxyThatHidesItsShards(t *testing.T) {
	t.Parallel()
	s := open(t, "redis://"+testenv.StartRedisProxy(t, testenv.StartRedis(t), func(command []string, forward func() string) string {
		if keys, isScript := scriptKeys(command); isScript && !inOneSlot(keys) {
			return ":0\r\n"
		}
		return forward()
	}))
	if _, saved, err := s.SaveInstall(t.Context(), matchOf(uuid.New(), "one")); !saved || err != nil {
		t.Errorf("saved %v, %v", saved, err)
	}
}

func matchOf(click uuid.UUID, id string) store.Install {
	return store.Install{App: "shop", ID: id, Keep: time.Hour, Data: []byte(`"answer"`), Claim: &store.Claim{Click: click, At: time.Now(), Keep: time.Hour}}
}

var (
	anyCall     = regexp.MustCompile(`redis\s*[.\[]`)
	literalCall = regexp.MustCompile(`^redis\.p?call\('[A-Z]+', KEYS\[\d+\][,)]`)
)

// breachOfAliyunRules returns the first call in a script that is not literal, or has another in its arguments.
func breachOfAliyunRules(source string) string {
	for _, at := range anyCall.FindAllStringIndex(source, -1) {
		call := source[at[0]:]
		if !literalCall.MatchString(call) {
			return call
		}
		end := strings.Index(call, "(") + 1
		for depth := 1; depth > 0; end++ {
			depth += strings.Count(call[end:end+1], "(") - strings.Count(call[end:end+1], ")")
		}
		if anyCall.MatchString(call[1:end]) {
			return call[:end]
		}
	}
	return ""
}

// The contract runs on one Redis, and behind an endpoint that wants a script's keys in one slot, since their scripts differ.
func TestScriptsPassAliyunsCheck(t *testing.T) {
	t.Parallel()
	for _, sharded := range []bool{false, true} {
		t.Run(fmt.Sprint("sharded=", sharded), func(t *testing.T) {
			server := testenv.StartRedis(t)
			var scripts sync.Map
			s := open(t, "redis://"+testenv.StartRedisScreen(t, server, func(command []string) string {
				if keys, isScript := scriptKeys(command); isScript && sharded && !inOneSlot(keys) {
					return "ERR eval/evalsha command keys must be in same slot"
				}
				if command[0] == "eval" {
					scripts.Store(command[1], nil)
				}
				return ""
			}))
			tried := commandsRun(server)
			storetest.Run(t, s)

			var seen int
			for source := range scripts.Range {
				seen++
				if breach := breachOfAliyunRules(source.(string)); breach != "" {
					t.Errorf("Aliyun would refuse %.100s", breach)
				}
			}
			if seen < 10 {
				t.Errorf("only %d scripts were seen", seen)
			}
			tried["info"] = true
			if !maps.Equal(tried, commandsRun(server)) {
				t.Errorf("Open tries %v, but the store runs %v", tried, commandsRun(server))
			}
		})
	}
}

func commandsRun(server *testenv.Redis) map[string]bool {
	names := make(map[string]bool)
	for _, match := range regexp.MustCompile(`cmdstat_(\w+)`).FindAllStringSubmatch(fmt.Sprint(server.Do("info", "commandstats").Val()), -1) {
		names[match[1]] = true
	}
	return names
}

func TestAFailoverIsFollowedWithoutCLUSTER(t *testing.T) {
	t.Parallel()
	master := testenv.StartClusterOf(t, 1, "--repl-diskless-sync-delay", "0")[0]
	bus := portOf(testenv.FreeAddress(t))
	replica := testenv.StartRedis(t, "--cluster-enabled", "yes", "--cluster-port", bus)
	testenv.Must(t, master.Do("cluster", "meet", "127.0.0.1", replica.Port(), bus).Err())
	id := master.Do("cluster", "myid").Val()
	testenv.Eventually(t, "the replica follows", func() bool { return replica.Do("cluster", "replicate", id).Err() == nil })
	s := open(t, asUser(t, []*testenv.Redis{master, replica}, "-cluster")+"?addr="+replica.Address)
	testenv.Must(t, s.SetValue(t.Context(), "kept", []byte("yes"), time.Hour))
	testenv.Eventually(t, "the replica has the value and knows the slots", func() bool {
		return replica.Says("kept", "keys", "*") && replica.Says("cluster_state:ok", "cluster", "info")
	})

	master.Kill()
	testenv.Must(t, replica.Do("cluster", "failover", "takeover").Err())
	testenv.Eventually(t, "the new master is used", func() bool {
		value, _ := s.Value(t.Context(), "kept")
		return s.Ping(t.Context()) == nil && string(value) == "yes"
	})
}
