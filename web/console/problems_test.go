package console

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/apk"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/testenv"
)

const repository = "../.."

var (
	// apiOnly matches the files whose problems reach only clients of the API, and need no rule.
	apiOnly = regexp.MustCompile(`^(handlers/(api|apps|auth|conform|events|hosts|installs|limit|sharelimit|links|routes|bulk/bulk)\.go|handlers/(demo|download|landing|qr|reports)/|` +
		`internal/(problem|wechat)/|internal/attribution/(attribution|click|events?|eventtime|firstlaunch|open|trial)\.go|internal/link/(share|token)\.go)`)
	// wrapped matches the packages whose plain errors become details.
	wrapped     = regexp.MustCompile(`^internal/(apk|link)/`)
	problemVerb = regexp.MustCompile(`%(?:\[(\d)\])?[.\d]*([a-z%])`)
)

// namedProblem is a place in the source that makes a problem with a rule. Its field is "" unless that is a literal.
type namedProblem struct{ position, code, field, rule, format string }

func literal(expression ast.Expr) (text string) {
	if basic, ok := expression.(*ast.BasicLit); ok {
		text, _ = strconv.Unquote(basic.Value)
	}
	return text
}

// problemCodes maps each problem.Code, as the source writes it, to its value.
func problemCodes(t *testing.T) map[string]string {
	codes := make(map[string]string)
	for _, found := range regexp.MustCompile(`(\w+) +Code = "(\w+)"`).FindAllStringSubmatch(source(t, repository, "internal/problem/*.go"), -1) {
		codes["problem."+found[1]] = found[2]
	}
	return codes
}

// namedProblemsIn also fails the test for each problem that the console can show and that has no rule.
func namedProblemsIn(t *testing.T, path string, codes map[string]string) (named []namedProblem) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, filepath.Join(repository, path), nil, parser.SkipObjectResolution)
	testenv.Must(t, err)
	rules, fields := make(map[ast.Node]string), make(map[ast.Node]string) // By the call that Named or At follows.
	ast.Inspect(file, func(node ast.Node) bool {
		var found namedProblem
		switch node := node.(type) {
		case *ast.FuncDecl:
			return node.Name.Name != "requirePattern" && node.Name.Name != "allowPattern" // Their callers stand for them.
		case *ast.CompositeLit:
			if node.Type == nil || types.ExprString(node.Type) != "problem.Error" {
				return true
			}
		case *ast.CallExpr:
			if method, ok := node.Fun.(*ast.SelectorExpr); ok && len(node.Args) == 1 {
				switch method.Sel.Name {
				case "Named":
					rules[method.X], fields[method.X] = literal(node.Args[0]), fields[node]
				case "At":
					rules[method.X], fields[method.X] = rules[node], literal(node.Args[0])
				}
			}
			found = namedProblem{code: string(problem.InvalidField), field: fields[node], rule: rules[node]}
			switch types.ExprString(node.Fun) {
			case "problem.New":
				found.code, found.format = codes[types.ExprString(node.Args[0])], literal(node.Args[1])
			case "problem.Invalid":
				found.field, found.format = literal(node.Args[0]), literal(node.Args[1])
			case "problem.Errorf":
				found.format = literal(node.Args[0])
			case "requirePattern", "allowPattern":
				found.field, found.rule = literal(node.Args[0]), "pattern"
			case "errors.New", "fmt.Errorf":
				if !wrapped.MatchString(path) {
					return true
				}
			default:
				return true
			}
		default:
			return true
		}
		found.position = files.Position(node.Pos()).String()
		if found.rule != "" {
			named = append(named, found)
		} else if !apiOnly.MatchString(path) {
			t.Errorf("%s: make this with problem.New, Invalid or Errorf and give it a rule with Named, or list the file in apiOnly", found.position)
		}
		return true
	})
	return named
}

// argumentsOf lists the index and verb of each argument that a format takes.
func argumentsOf(format string) (arguments []string) {
	index := 0
	for _, found := range problemVerb.FindAllStringSubmatch(format, -1) {
		if found[2] == "%" {
			continue
		}
		index++
		if found[1] != "" {
			index, _ = strconv.Atoi(found[1])
		}
		arguments = append(arguments, strconv.Itoa(index)+strings.NewReplacer("v", "s", "w", "s").Replace(found[2]))
	}
	slices.Sort(arguments)
	return slices.Compact(arguments)
}

func TestEveryRuleHasItsChineseAndNoneIsLeftOver(t *testing.T) {
	t.Parallel()
	codes := problemCodes(t)
	var named []namedProblem
	for _, code := range codes {
		named = append(named, namedProblem{position: "internal/problem", code: code, format: "%s"})
	}
	for _, root := range []string{"handlers", "internal", "web"} {
		testenv.Must(t, fs.WalkDir(os.DirFS(repository), root, func(path string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
				named = append(named, namedProblemsIn(t, path, codes)...)
			}
			return err
		}))
	}
	formats := make(map[string]string)
	for _, each := range named {
		key := each.code + "/" + each.field + "/" + each.rule
		if problems()[key] == "" {
			key = strings.TrimSuffix(each.code+"/"+each.rule, "/")
		}
		if chinese := problems()[key]; chinese == "" || !slices.Equal(argumentsOf(each.format), argumentsOf(chinese)) {
			t.Errorf("%s: zh/problems has %q under %s, for %q", each.position, chinese, key, each.format)
		}
		if other, seen := formats[key]; seen && other != each.format {
			t.Errorf("%s: %s is the rule of both %q and %q", each.position, key, other, each.format)
		}
		formats[key] = each.format
	}
	for key := range problems() {
		if _, used := formats[key]; !used {
			t.Errorf("nothing uses %s of zh/problems", key)
		}
	}
}

func TestDescribe(t *testing.T) {
	t.Parallel()
	refusal := func(app link.App) *problem.Error {
		app.ID, app.Scheme = "shop", "shop"
		p, _ := errors.AsType[*problem.Error](app.Normalize())
		return p
	}
	folder := t.TempDir()
	testenv.Must(t, os.Mkdir(filepath.Join(folder, "shop.apk"), 0o700))
	for want, p := range map[string]*problem.Error{
		"有 9 字节，上限为 8":                                   problem.Invalid("path", "reworded: %d is over %d", 9, 8).Named("too_many_bytes"),
		"应为 10 位字母和数字":                                   refusal(link.App{IOS: &link.IOS{TeamID: "short"}}),
		"不能包含用户名或密码":                                     refusal(link.App{Origins: []string{"https://me@shop.example"}}),
		"与现有数据冲突（has no rule at 100%）":                   problem.New(problem.Conflict, "has no rule at %d%%", 100),
		"填写有误（is plain）":                                 problem.Wrap("path", errors.New("is plain")),
		`"shop.apk" 已损坏或不是 APK：it is not a regular file`: problem.Wrap("android.apk", apk.Folder(folder).Check("shop.apk")),
	} {
		if got := Chinese.Describe(p); got != want {
			t.Errorf("%v becomes %q, want %q", p, got, want)
		} else if got := English.Describe(p); got != p.Detail {
			t.Errorf("%v becomes %q in English", p, got)
		}
	}
}
