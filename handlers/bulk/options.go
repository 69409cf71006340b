package bulk

import (
	"cmp"
	"context"
	"maps"
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/problem"
)

// isAboutAnswer is true of the options that do not change a batch's links.
func isAboutAnswer(option string) bool {
	return option == "format" || option == "columns" || option == "dry_run"
}

// takeBegunOptions replaces the option "finish" with the options of the batch that it names.
func (r *Request) takeBegunOptions(ctx context.Context, given map[string]string) (err error) {
	id, finishes := given["finish"]
	if !finishes {
		return nil
	}
	delete(given, "finish")
	for name := range given {
		if !isAboutAnswer(name) {
			return problem.Invalid(name, "cannot be given with finish, which uses the options that the batch began with").Named("finish_options")
		}
	}
	r.Begun, err = batch.ToFinish(ctx, r.catalog, r.job.App, id, r.job.File)
	if err != nil {
		return err
	}
	maps.Copy(given, r.Begun.Options)
	return nil
}

func (r *Request) readOptions(given map[string]string) (options batch.TableOptions, err error) {
	options.Defaults, options.Map = make(map[string]string), make(map[string]string)
	for name, value := range given {
		switch name {
		case "sheet":
			options.Sheet = value
		case "header_row":
			options.HeaderRow = strings.TrimSpace(value)
		case "hidden_rows":
			options.HiddenRows = value
		case "repeats":
			options.Repeats = value
		case "publish":
			options.PublishMapped = value == "mapped"
			if !options.PublishMapped && value != "named" {
				return options, problem.Invalid(name, "must be named or mapped").Named("publish")
			}
		case "encoding":
			options.Encoding = value
		case "date_order":
			options.DateOrder = batch.DateOrder(value)
		case "format":
			if _, err := sheet.ParseStyle(value); value == "" || err != nil && value != formatJSON {
				return options, problem.Invalid(name, "must be csv, plain-csv, xlsx or json").Named("format")
			}
			r.format = value
		case "columns": // It shapes only the answer, and chosenColumns reads it.
		case "name", "code_length":
			if err := r.job.Set(name, value); err != nil {
				return options, err
			}
		case "dry_run":
			if r.dryRun, err = parseSwitch(name, value); err != nil {
				return options, err
			}
		case "import":
			if options.Import, err = parseSwitch(name, value); err != nil {
				return options, err
			}
			r.job.Import = options.Import
		default:
			if header, isMap := strings.CutPrefix(name, "map."); isMap {
				options.Map[header] = value
			} else {
				options.Defaults[name] = value
			}
		}
	}
	return options, r.job.Validate()
}

// parseSwitch takes an option with no value for true.
func parseSwitch(name, value string) (bool, error) {
	on, err := strconv.ParseBool(cmp.Or(value, "true"))
	if err != nil {
		return false, problem.Invalid(name, "must be true or false").Named("true_or_false")
	}
	return on, nil
}
