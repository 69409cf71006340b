package redis

import (
	"embed"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	goredis "github.com/redis/go-redis/v9"

	"github.com/deferlink/deferlink/store"
)

// The scripts are in lua/. Each names its keys and arguments, in order, in two comment lines:
//
//	-- KEYS: hold
//	-- ARGV: holder successor
//
// It then writes KEYS.hold and ARGV.holder, and GO.name for one of luaConstants. A line "-- include: lib/claim" puts
// other files before it. The names become numbers when the script is loaded, because Aliyun's proxies refuse a script
// unless each redis.call has a literal command and a literal KEYS[n], and no other redis.call among its arguments.
//
// Times to keep are in milliseconds.
//
//go:embed lua
var luaFiles embed.FS

var (
	saveInstallScript    = loadScript("save_install")
	beginInstallScript   = loadScript("begin_install")
	finishInstallScript  = loadScript("finish_install")
	removeInstallScript  = loadScript("remove_install")
	importInstallScript  = loadScript("import_install")
	saveEventScript      = loadScript("save_event")
	importEventScript    = loadScript("import_event")
	renewInstallScript   = loadScript("renew_install")
	deleteEventsScript   = loadScript("delete_events")
	claimScript          = loadScript("claim")
	renewingClaimScript  = loadScript("renewing_claim")
	releaseScript        = loadScript("release")
	fixRunScript         = loadScript("fix_run")
	dropRunScript        = loadScript("drop_run")
	swapScript           = loadScript("swap")
	swapFieldScript      = loadScript("swap_field")
	addScript            = loadScript("add")
	repeatSightingScript = loadScript("repeat_sighting")
	probeScript          = loadScript("probe")
	setScript            = loadScript("set")
	zaddScript           = loadScript("zadd")
	ignoreLimitScript    = loadScript("ignore_limit")
	incrementScript      = loadIncrementScript()
)

var luaConstants = map[string]int{
	"installHeadLength": installHeadLength,
	"anyRevision":       anyRevision,
	"prunesPerKeep":     prunesPerKeep,
	"addressLength":     addressLength,
	"maxAddresses":      store.MaxAddresses,
	"receiptKeep":       int(receiptKeep.Milliseconds()),
}

var (
	luaName    = regexp.MustCompile(`\b(KEYS|ARGV|GO)\.(\w+)`)
	luaComment = regexp.MustCompile(`(?m)^\s*--.*\n`)
)

// script is Lua as it is sent, with its SHA-1.
type script struct{ source, hash string }

func newScript(source string) script { return script{source, goredis.NewScript(source).Hash()} }

// loadScript panics if the file, or a name that it uses, does not exist. That happens as the program starts, so any test shows it.
func loadScript(name string) script {
	text := readLua(name)
	var libraries strings.Builder
	for _, included := range luaHeader(text, "include") {
		libraries.WriteString(readLua(included))
	}
	return newScript(resolveNames(libraries.String()+text, luaHeader(text, "KEYS"), luaHeader(text, "ARGV")))
}

func loadIncrementScript() script {
	parts := []string{loadScript("increment").source}
	namedKeys := len(luaHeader(readLua("increment"), "KEYS"))
	for n := range setsPerRun {
		parts = append(parts, withLastKey("increment_set", namedKeys+n+1, "set"))
	}
	return newScript(strings.Join(parts, ""))
}

// withLastKey returns the Lua of a file whose one key is the last of some number of keys.
func withLastKey(file string, keys int, name string) string {
	return resolveNames(readLua(file), append(make([]string, keys-1), name), nil)
}

func readLua(name string) string {
	text, err := luaFiles.ReadFile("lua/" + name + ".lua")
	if err != nil {
		panic(err)
	}
	return string(text)
}

// luaHeader returns the words of the comment line with a label.
func luaHeader(text, label string) []string {
	for line := range strings.Lines(text) {
		if words, found := strings.CutPrefix(line, "-- "+label+":"); found {
			return strings.Fields(words)
		}
	}
	return nil
}

// resolveNames drops the comments, and puts numbers in the place of names.
func resolveNames(text string, keys, args []string) string {
	lists := map[string][]string{"KEYS": keys, "ARGV": args}
	return luaName.ReplaceAllStringFunc(luaComment.ReplaceAllString(text, ""), func(reference string) string {
		table, name, _ := strings.Cut(reference, ".")
		if constant, known := luaConstants[name]; known && table == "GO" {
			return strconv.Itoa(constant)
		}
		at := slices.Index(lists[table], name)
		if at < 0 {
			panic("a Lua script uses " + reference + ", which it does not declare")
		}
		return fmt.Sprintf("%s[%d]", table, at+1)
	})
}
