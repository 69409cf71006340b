package batch

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/problem"
)

// headerDepth is how many rows from the top are searched for the header.
const headerDepth = 30

// layout is how a file's lines make a table.
type layout struct {
	separator string
	top       []sheet.Row
	// header is on line 0 if there is none, and then has only the Width of the table's rows.
	header sheet.Row
	// firstLine is where a table with no header starts, below its title.
	firstLine int
	// doubt is why the user must choose the header. guessed is set if nothing but its position suggests that the row is the header.
	doubt   error
	guessed bool
}

// evidence is what speaks for and against a row being the header.
type evidence struct {
	// paths, fields and recipients count the cells that name such columns, and data those that hold a value.
	paths, fields, recipients, data int
}

func (c Choices) weigh(row sheet.Row) (e evidence) {
	for _, cell := range row.Cells {
		_, isMapped := c.Map[cell]
		switch field := c.fieldOf(cell); {
		case field == "path":
			e.paths++
		case field != "":
			e.fields++
		case isMapped && len(cell) > 1:
			e.recipients++
		case isDatum(cell):
			e.data++
		case namesRecipient(cell), qualifiedField(cell) != "":
			e.recipients++
		}
	}
	return e
}

func (e evidence) names() int { return e.paths + e.fields + e.recipients }

// isStrong reports whether a row is clearly a header. One cell that names a column by chance is not
// enough, as in a title "Campaign, Spring" or a size "medium".
func (e evidence) isStrong() bool {
	return e.paths > 0 || e.fields > 1 || e.names() > 1 && e.names() > 2*e.data
}

// findLayout tries each separator, since a title line or a decimal comma would mislead a count of them.
func findLayout(file *sheet.File, choices Choices) (best layout, err error) {
	line, badLine := strconv.Atoi(choices.HeaderRow)
	if choices.HeaderRow != "" && (badLine != nil || line < 0) {
		return best, problem.Invalid("header_row", "must be a line number, or 0 for no header").Named("header_row")
	}
	var bestRank []int
	for _, separator := range sheet.Separators() {
		top, failure := topRows(file, separator, line)
		if len(top) == 0 {
			err = cmp.Or(err, failure)
			continue
		}
		l := layout{separator: separator, top: top}
		switch {
		case choices.HeaderRow == "":
			l.findHeader(choices)
		case line == 0:
			l.takeNoHeader()
		case top[0].Line == line:
			l.header = top[0]
		default:
			continue
		}
		if rank := l.rank(choices); slices.Compare(rank, bestRank) > 0 {
			best, bestRank = l, rank
		}
	}
	switch {
	case bestRank != nil:
		return best, nil
	case err != nil:
		return best, err
	case line > 0:
		return best, problem.Invalid("header_row", "no row starts on line %d", line).Named("no_such_row")
	}
	return best, problem.New(problem.MalformedBody, "the file is empty").Named("empty_file")
}

func topRows(file *sheet.File, separator string, from int) (top []sheet.Row, _ error) {
	for row, err := range file.Rows(separator) {
		if err != nil || len(top) == headerDepth {
			return top, err
		}
		if row.Line >= from && !isSeparatorHint(row) && !isDecoration(row) {
			top = append(top, row)
		}
	}
	return top, nil
}

// rank puts first the separator under which the header names most, and then the one that gives the most even table.
func (l *layout) rank(choices Choices) []int {
	width, agreeing := len(l.header.Cells), 0
	if l.header.Line == 0 {
		width = usualWidth(l.top)
	}
	for _, row := range l.top {
		if len(row.Cells) == width {
			agreeing++
		}
	}
	e := choices.weigh(l.header)
	return []int{e.paths + e.fields, min(2, width), e.recipients, agreeing, width}
}

func usualWidth(rows []sheet.Row) (usual int) {
	rowsOfWidth := make(map[int]int)
	for _, row := range rows {
		width := len(row.Cells)
		rowsOfWidth[width]++
		if rowsOfWidth[width] > rowsOfWidth[usual] || rowsOfWidth[width] == rowsOfWidth[usual] && width > usual {
			usual = width
		}
	}
	return usual
}

// findHeader goes by what rows say, and failing that by how the table's first row differs from those below.
func (l *layout) findHeader(choices Choices) {
	weights := make([]evidence, len(l.top)+1)
	for i, row := range l.top {
		weights[i] = choices.weigh(row)
	}
	start := l.start(weights)
	if named := l.namedHeader(weights, start); named >= 0 {
		l.header = l.top[named]
		return
	}
	first, below := l.top[start], l.top[start+1:]
	isList := usualWidth(l.top[start:]) == 1
	// addressed is where the rows begin that all have a phone number or an e-mail address.
	addressed := slices.IndexFunc(l.top[start:], hasAddress)
	// rival is whether a later row than the first stands above them as a header would.
	rival := false
	if above := start + addressed - 1; addressed > 1 && weights[above].data == 0 {
		rival = !placeholder.MatchString(l.top[above].Cell(slices.IndexFunc(l.top[above+1].Cells, isAddress)))
	}
	l.header = first
	switch {
	case addressed == 0, weights[start].data == countCells(first, isFilled) && addressed < 0:
		l.takeNoHeader()
		l.firstLine = first.Line
	case weights[start].data > 0 && (isList || weights[start].names() == 0):
		l.doubtHeader()
	case rival && isList: // A title is as wide as a list.
		l.header = l.top[start+addressed-1]
	case rival:
		l.doubtHeader()
	case weights[start].names() > 0 || len(below) == 0:
	case isList && areAlike(first.Cells[0], below[0].Cells[0]):
		l.doubtHeader()
	case slices.ContainsFunc(weights[start+1:], func(e evidence) bool { return e.data > 0 }):
	case isList:
		l.doubtHeader()
	default:
		l.guessed = true
	}
}

func hasAddress(row sheet.Row) bool { return slices.ContainsFunc(row.Cells, isAddress) }

// start is the first row that is no title. A title is one cell, or narrower than the table and not right above its data.
func (l *layout) start(weights []evidence) int {
	width := usualWidth(l.top)
	for i, row := range l.top {
		filled := countCells(row, isFilled)
		fits := len(row.Cells) >= width && (filled > 1 || width == 1 || filled == countCells(l.top[len(l.top)-1], isFilled))
		if fits || hasAddress(row) || weights[i].data == 0 && weights[i+1].data > 0 && filled > 1 {
			return i
		}
	}
	return 0
}

// namedHeader returns the row that names columns most convincingly, or -1.
func (l *layout) namedHeader(weights []evidence, start int) int {
	best, pastAddress := -1, false
	var bestRank []int
	for i, row := range l.top {
		e, aboveData := weights[i], min(1, weights[i+1].data)
		// One name will do at the table's start, or right above its first data.
		isPlaced := i == start || aboveData > 0 && i >= start-1 || usualWidth(l.top) == 1
		isCandidate := e.isStrong() && (!pastAddress || e.paths+e.fields > 0 || best < 0) || e.recipients > 0 && e.data == 0 && isPlaced && !pastAddress
		rank := []int{min(1, e.paths), e.names(), aboveData}
		if isCandidate && slices.Compare(rank, bestRank) > 0 && (best < 0 || !slices.Equal(row.Cells, l.top[best].Cells) && l.mayBeTitle(weights, best, i)) {
			best, bestRank = i, rank
		}
		pastAddress = pastAddress || hasAddress(row)
	}
	if best < 0 && weights[start].fields > 0 && usualWidth(l.top) == 1 {
		return start
	}
	return best
}

// mayBeTitle reports whether a row that names columns can still give way to a later one. A row inside the table must not take its place.
func (l *layout) mayBeTitle(weights []evidence, row, later int) bool {
	return weights[later].paths > weights[row].paths || !slices.ContainsFunc(l.top[row+1:later+1], hasAddress) &&
		(weights[later].names() > weights[row].names() || later == row+1 && weights[later].names() == countCells(l.top[later], isFilled))
}

func (l *layout) takeNoHeader() {
	l.header = sheet.Row{}
	for _, row := range l.top {
		if len(row.Cells) == usualWidth(l.top) {
			l.header.Width = max(l.header.Width, row.Width)
		}
	}
}

func (l *layout) doubtHeader() {
	l.doubt = problem.Invalid("header_row", "line %d could be the header, a title or a recipient; give the header's line, or 0 if there is none", l.header.Line).Named("unsure_header")
}
